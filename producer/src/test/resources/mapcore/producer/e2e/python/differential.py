"""Generated functions and points, and the serial loop that MapCore has to agree with.

differential.py write SEED FUNCTIONS   writes scan.py, what it imports, and points.jsonl
differential.py compare FILE...        prints how each file of results differs from the loop
"""

import collections
import contextlib
import importlib
import io
import json
import math
import pathlib
import random
import sys

POINTS_A_FUNCTION = 4

PRELUDE = """\
import collections, dataclasses, functools, math, random, sys, warnings
import numpy as np
import pandas as pd
from scipy import integrate, optimize, sparse, special, stats

import kinematics
from lab import units
from lab.detector.response import smear as smeared
from samples import sample

warnings.simplefilter("ignore")
MASS = {mass}
TABLE = np.random.default_rng({seed}).normal(size=16)
WIDTHS = {{name: len(name) * MASS for name in ("w", "top")}}

def scaled(by):
    def scale(x):
        return by * x + MASS
    return scale

def shifted(function):
    @functools.wraps(function)
    def wrapper(x, by=WIDTHS["top"]):
        return function(x + by)
    return wrapper

@functools.lru_cache(None)
def harmonic(n):
    return sum(1 / k for k in range(1, n + 1))

@dataclasses.dataclass
class Model:
    slope: float
    def __call__(self, x):
        return self.slope * x

class OutOfRange(Exception):
    pass

double, model, cosine = scaled(2), Model(MASS / 7), shifted(math.cos)
lines = [lambda x, k=k: k * x for k in range(3)]
"""

MODULES = {
    "kinematics.py": "from lab.units import GEV\ndef boost(x):\n    return x * GEV + {mass}\n",
    "late.py": "def damp(x):\n    return x / (1 + x * x)\n",
    "lab/__init__.py": "",
    "lab/units.py": "GEV = {seed} + 0.5\n",
    "lab/detector/__init__.py": "from .. import units\n",
    "lab/detector/response.py": "from . import units\ndef smear(x):\n    return x - units.GEV\n",
}

ATOMS = ["x", "x", "x", "MASS", "units.GEV", "TABLE[3]", "WIDTHS['w']", "harmonic(9)", "3", "0.1"]
OPERATIONS = """\
({} + {})
({} * {})
({} / {})
max({}, {})
double({})
model({})
cosine({})
lines[2]({})
kinematics.boost({})
smeared({})
damp({})
math.sqrt(abs({}))
np.tanh(float({}))
np.float32({})
special.erf(float({}))
np.interp(float({}), np.arange(16), TABLE)
integrate.quad(model, 0, math.atan({}))[0]""".splitlines()

STATEMENTS = """\
pass
print("y is", y)
print(repr(x), "é", file=sys.stderr, end="")
if y > MASS: raise OutOfRange(f"{x} gives\\n{y}")
assert x != 1, "one"
if x == 0: sys.exit(3)
y = [y, math.log(abs(x))][1]""".splitlines()

RESULTS = """\
y
(x, y, repr(x), type(x).__name__)
{"y": y, 2: [x, None], (1, "a"): complex(y, 1)}
Model(y)
{x, str(y), b"\\xff"}
collections.Counter(str(y))
TABLE.reshape(2, 2, 4) * float(y)
np.ma.masked_less(TABLE, math.atan(y))
np.linalg.eigvals([[0, math.atan(y)], [-1, 0]])
pd.Series(list(str(y))).value_counts()
pd.DataFrame({"k": list("abab"), "n": 2**60 + 1, "v": TABLE[:4] * float(y)}).groupby("k").max()
pd.Series(TABLE * float(y)).describe()
sparse.diags([math.atan(y), 1.0], [0, 1], shape=(3, 3))
stats.linregress(TABLE, TABLE**2 + math.atan(y))
optimize.minimize(lambda v: (v[0] - math.atan(y)) ** 2, [0.5], bounds=[(-1, 1)])
integrate.solve_ivp(lambda t, v: -v, [0, 1], [1.0 + (y > 0)])
[y, sample(random.Random(repr(y)))]
sample(random.Random(repr(x) + repr(y)))
sample(random.Random(repr(y) + repr(x)))""".splitlines()

# The serial loop has these, and MapCore has to fail the point.
WITHOUT_FORM = ['{1: y, "1": x}', 'pd.Series([x, y], ["a", "a"])', "(y for _ in [1])", "[double]"]


def expression(r, depth):
    if depth == 0:
        return r.choice(ATOMS)
    operation = r.choice(OPERATIONS)
    return operation.format(*(expression(r, r.randrange(depth)) for _ in range(2)))


def write(seed, functions):
    r = random.Random(seed)
    constants = {"seed": seed, "mass": r.uniform(1, 99)}
    source, points = PRELUDE.format(**constants), []
    for n in range(functions):
        has_form = r.random() > 0.04
        source += f"""
def f{n}(x):
    from late import damp
    y = {expression(r, 3)}
    {r.choice(STATEMENTS)}
    return {r.choice(RESULTS if has_form else WITHOUT_FORM)}
"""
        odd = [0, 1, 1.0, -0.0, 1e22, 5e-324, 2**53 + 1, -(10**30), math.inf, "1", None, True]
        for _ in range(POINTS_A_FUNCTION):
            x = r.choice([r.randint(-9, 99), r.uniform(-9, 9), r.gauss(0, 1), r.choice(odd)])
            points.append({"f": f"f{n}", "x": x, "has_form": has_form})
    for x in [math.nan, 10**400, {"é": [1, 1.0, "😀\n"], "": "\udce9"}, *odd]:
        points.append({"f": "echo", "x": x, "has_form": True})
    source += """
def echo(x):
    return [x, ascii(x)]

def evaluate(point):
    return globals()[point["f"]](point["x"])
"""
    r.shuffle(points)
    files = {name: text.format(**constants) for name, text in MODULES.items()}
    files.update({"scan.py": source, "points.jsonl": "\n".join(map(json.dumps, points))})
    for name, text in files.items():
        pathlib.Path(name).parent.mkdir(parents=True, exist_ok=True)
        pathlib.Path(name).write_text(text, encoding="utf-8")


def serial_loop(points):
    evaluate = importlib.import_module("scan").evaluate
    for point in points:
        log, value, error = io.StringIO(), None, None
        with contextlib.redirect_stdout(log), contextlib.redirect_stderr(log):
            try:
                value = evaluate(point)
            except (Exception, SystemExit) as raised:
                error = f"{type(raised).__name__}: {raised}"
        yield point, value, error, log.getvalue()


def verdict(row, point, value, error, log):
    from reading import agrees

    if not agrees(row["point"], point) or row.get("log", "") != log:
        return None
    if error:
        return "raises" if row.get("error") == error else None
    if row["status"] == "ok":
        return "agrees" if agrees(row["result"], value) else None
    # A sample may have two keys with one text, such as two NaNs.
    is_due = not point["has_form"] or "two keys" in row["error"]
    return "refused" if is_due and "a result cannot hold" in row["error"] else None


def compare(files):
    from reading import parse

    def lines(file):
        with open(file, encoding="utf-8", newline="\n") as text:
            return [parse(line) for line in text]

    expected = list(serial_loop(lines("points.jsonl")))
    for file in files:
        rows, counts = lines(file), collections.Counter()
        assert len(rows) == len(expected), f"{file} has {len(rows)} rows"
        for row, outcome in zip(rows, expected):
            word = verdict(row, *outcome)
            counts[word or "differs"] += 1
            if not word:
                print(ascii(outcome), "but", file, "has", ascii(row), file=sys.stderr)
        print(json.dumps(counts))


if __name__ == "__main__":
    if sys.argv[1] == "write":
        write(*map(int, sys.argv[2:]))
    else:
        compare(sys.argv[2:])
