"""Prints a JSON line for each case of symja-cases.txt, with the values that mpmath gives."""

import json
import sys

import mpmath
from mpmath import mp, mpc, mpf


def flat(value):
    if isinstance(value, (list, tuple, mpmath.matrix)):
        return [number for item in value for number in flat(item)]
    return [mpc(value)]


def wolfram(number):
    if isinstance(number, complex):
        return "Complex[%s, %s]" % (wolfram(number.real), wolfram(number.imag))
    digits, exponent = ("%.16e" % number).split("e")
    return "%s*^%d" % (digits, int(exponent))


def by_size(values):
    return sorted(values, key=lambda z: (-round(float(abs(z) / abs(values[0])), 9), -z.imag))


def by_parts(values):
    return sorted(values, key=lambda z: (round(float(z.real), 9), z.imag))


def dft(values, sign):
    n = len(values)
    root = mp.expjpi(mpf(2 * sign) / n)
    return [sum(v * root ** (r * k) for r, v in enumerate(values)) for k in range(n)]


def through(points, x):
    """The polynomial through the points, at x."""
    return sum(y * mp.fprod((x - b) / mpf(a - b) for b, _ in points if b != a) for a, y in points)


def case(code, reference, tolerance, names):
    if reference.startswith(("fails ", "is ")):
        return dict([("code", code), reference.split(" ", 1)])
    values = [complex(z) for z in flat(eval(reference, names))]
    if any(not abs(z) < 1e300 for z in values):
        return None
    return {"code": code, "tolerance": tolerance, "values": [[z.real, z.imag] for z in values]}


def main():
    mp.dps = 30
    names = dict(vars(mpmath), **globals())
    tolerance, arguments = 0.0, []
    with open(sys.argv[1]) as lines:
        for line in map(str.strip, lines):
            if line.startswith("tolerance "):
                tolerance, arguments = float(line.split()[1]), []
            elif line.startswith("z in "):
                arguments = eval(line[len("z in "):])
            elif line and not line.startswith("#"):
                code, reference = (part.strip() for part in line.split(" ==> "))
                for z in arguments or [None]:
                    text = code if z is None else "With[{z = %s}, %s]" % (wolfram(z), code)
                    made = case(text, reference, tolerance, dict(names, z=mp.convert(z or 0)))
                    if made:
                        print(json.dumps(made))


main()
