"""Seeded values of every type that has a form."""

import array
import collections
import dataclasses
import datetime as dt
import decimal
import enum
import fractions
import math
import pathlib
import struct
import types
import uuid

import mpmath
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial.transform import Rotation

Colour = enum.Enum("Colour", "RED GREEN")
Level = enum.IntEnum("Level", "LOW HIGH")
Mode = enum.Enum("Mode", {"FAST": "f", "SAFE": "s"}, type=str)
Cut = enum.Flag("Cut", "MASS ANGLE CHARGE")
Pair = collections.namedtuple("Pair", "left right")
DTYPES = "? i1 u2 i4 i8 u8 f2 f4 f8 >f8 g c8 c16 G".split()
UNITS = "Y M W D h m s ms us ns 10ns ps".split()


@dataclasses.dataclass
class Fit:
    chi2: object
    note: object = None


class Row(list):
    pass


def real(r):
    any_bits = struct.unpack("d", r.getrandbits(64).to_bytes(8, "little"))[0]
    odd = [0.0, -0.0, 1.0, 0.1, 1e22, 5e-324, math.inf, -math.inf, math.nan]
    return r.choice([any_bits, r.uniform(-9, 9), r.choice(odd)])


def integer(r):
    return r.choice([-1, 1]) * r.getrandbits(r.choice([1, 8, 54, 64, 300]))


def text(r):
    pieces = ["a", "1", "NaN", "é", "😀", '"', "\\", "\n", "\0", "\u2028", "\udce9", "\ud800a", " "]
    return "".join(r.choices(pieces, k=r.randrange(4)))


def moment(r):
    zone = r.choice([None, dt.timezone.utc, dt.timezone(dt.timedelta(minutes=-210))])
    return dt.datetime(1700, 1, 1, tzinfo=zone) + dt.timedelta(microseconds=r.getrandbits(53))


def numbers(r, shape, dtype):
    count, dtype = math.prod(shape), np.dtype(dtype)
    if dtype.kind in "mM":
        counts = [r.choice([-(2**63), 0, r.randint(-(10**6), 10**6)]) for _ in range(count)]
        return np.array(counts, "i8").view(dtype).reshape(shape)
    with np.errstate(all="ignore"):
        if dtype.kind in "fc":
            items = np.array([real(r) for _ in range(count)], "g") / 3
            items = items * (1 + 0.7j) if dtype.kind == "c" else items
        else:
            items = np.array([r.getrandbits(64) for _ in range(count)], "u8")
        return items.astype(dtype).reshape(shape)


def any_dtype(r):
    return r.choice([r.choice(DTYPES), r.choice(DTYPES), f"{r.choice('mM')}8[{r.choice(UNITS)}]"])


def ndarray(r):
    shape = [r.randrange(4) for _ in range(r.randrange(4))]
    if r.random() < 0.2:
        inner = r.choice([*DTYPES, "M8[ns]", "m8[ns]"])
        values = np.zeros(shape, [("n", "i8"), ("t", inner), ("v", "f4", 2), ("s", "S2")])
        for name in "ntv":
            values[name] = numbers(r, values[name].shape, values[name].dtype)
        values["s"] = b"\xffa"
    else:
        values = numbers(r, shape, any_dtype(r))
    if r.random() < 0.2:
        return np.ma.array(values, mask=numbers(r, shape, "u8") % 2 == 0)
    return values.T


def index(r, n):
    makers = [
        lambda: pd.RangeIndex(n),
        lambda: pd.Index(r.sample(["a", "b", "é", "", "1"], n), name="label"),
        lambda: pd.Index(r.sample([0.5, 2.0, -1e-9, math.nan], n)),
        lambda: pd.date_range("2021-10-31", periods=n, freq="61min", tz="Europe/Berlin"),
        lambda: pd.period_range("2020-01", periods=n, freq=r.choice(["M", "Q-MAR", "W", "2D"])),
        lambda: pd.CategoricalIndex(pd.interval_range(0.1, periods=n, freq=0.1)),
        lambda: pd.MultiIndex.from_arrays([["a"] * n, r.sample(range(9), n)], names=["k", None]),
    ]
    return r.choice(makers)()


def column(r, n):
    makers = [
        lambda: numbers(r, [n], r.choice("? i8 u8 f4 f8 c16 M8[ns] m8[ns]".split())),
        lambda: pd.array([r.choice([None, 2**60 + 1]) for _ in range(n)], dtype="Int64"),
        lambda: pd.array(r.choices([None, "x"], k=n), dtype="string"),
        lambda: pd.Categorical(r.choices(["lo", "hi", None], k=n)),
        lambda: pd.array([text(r) for _ in range(n)], dtype=object),
    ]
    return r.choice(makers)()


def frame(r):
    rows, width = r.randrange(4), r.randrange(4)
    table = pd.DataFrame({i: column(r, rows) for i in range(width)}, index=range(rows))
    table.index = index(r, rows).take(np.array([r.randrange(rows) for _ in range(rows)], int))
    table.columns = index(r, width)
    return table


def matrix(r):
    n = r.randrange(6)
    places = [r.choices(range(3), k=n), r.choices(range(4), k=n)]
    entries = sparse.coo_matrix(([r.randint(-9, 9) / 8 for _ in range(n)], places), shape=(3, 5))
    return entries.asformat(r.choice(["coo", "csr", "csc", "dok", "lil", "dia", "bsr"]))


def precise(r):
    with mpmath.workprec(r.choice([53, 54, 200])):
        odd = mpmath.mpf(r.getrandbits(mpmath.mp.prec) | 1 | 1 << mpmath.mp.prec - 1)
        number = mpmath.ldexp(odd, r.randint(-3000, 3000))
        return r.choice([number, mpmath.mpc(number, -number), mpmath.matrix([[number, 1]])])


KEYS = [
    integer,
    real,
    text,
    moment,
    lambda r: r.choice([None, True, False, *Colour, *Level, *Mode, Cut(r.randrange(8))]),
    lambda r: (integer(r), text(r)),
    lambda r: frozenset(text(r) for _ in range(3)),
    lambda r: complex(real(r), real(r)),
    lambda r: text(r).encode("utf-8", "replace") + b"\xff",
    lambda r: r.choice([moment(r).date(), moment(r).timetz(), dt.timedelta(0, r.gauss(0, 1e6))]),
    lambda r: decimal.Decimal(f"{integer(r)}e{r.randint(-30, 30)}"),
    lambda r: fractions.Fraction(integer(r), 7),
    lambda r: r.choice([uuid.UUID(int=r.getrandbits(128)), pathlib.Path("/a", "é b")]),
    lambda r: r.choice([np.int8(-3), np.float32(0.1), np.float64(0.3), np.str_("s"), np.True_]),
]
LEAVES = KEYS + [
    ndarray,
    ndarray,
    ndarray,
    frame,
    matrix,
    precise,
    lambda r: numbers(r, [], any_dtype(r))[()],
    lambda r: pd.Series(column(r, 3), index(r, 3)),
    lambda r: r.choice([index(r, 2), column(r, 2), pd.NA, pd.NaT]),
    lambda r: Rotation.from_rotvec([r.random(), 1, 2]),
    lambda r: r.choice([range(r.randrange(4)), array.array("d", [real(r)]), bytearray(b"a\0")]),
]


def sample(r, depth=3):
    if depth == 0 or r.random() < 0.35:
        return r.choice(LEAVES)(r)

    def items(count):
        return [sample(r, depth - 1) for _ in range(count)]

    def keys(count):
        # Of one kind, since some kinds raise when they are compared with others.
        kind = r.choice(KEYS)
        return [kind(r) for _ in range(count)]

    n = r.randrange(4)
    mappings = [dict, dict, collections.OrderedDict, collections.UserDict, types.MappingProxyType]
    makers = [
        lambda: r.choice([list, list, tuple, Row, collections.deque])(items(n)),
        lambda: r.choice(mappings)(dict(zip(keys(n), items(n)))),
        lambda: r.choice([set, frozenset, collections.Counter])(keys(n)),
        lambda: r.choice([Pair, Fit])(*items(2)),
        lambda: types.SimpleNamespace(**dict(zip("abc", items(n)))),
    ]
    return r.choice(makers)()
