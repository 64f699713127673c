"""A user's Python functions."""

import dataclasses
import datetime
import decimal
import fractions
import os
import pathlib
import time

import mapcore
from powers import square

OFFSET = 0


@dataclasses.dataclass
class Pair:
    left: int
    right: str


def value(n):
    """Each kind of value that the release documents, and one failure."""
    print("evaluating", n)
    return [
        lambda: 1 // n,
        lambda: 2**70,
        lambda: 0.1 + 0.2,
        lambda: 'a "text", in é',
        lambda: None,
        lambda: (True, [1.0, 1e-7]),
        lambda: [float("nan"), float("-inf")],
        lambda: {"x": 1, "status": {"deep": [2]}},
        lambda: Pair(1, "r"),
        lambda: 1 + 2j,
        lambda: [decimal.Decimal("1.10"), fractions.Fraction(1, 3), pathlib.Path("a/b")],
        lambda: [datetime.date(2020, 1, 2), datetime.datetime(2020, 1, 2, 3, 4, 5)],
    ][n]()


def row(m, w):
    return {"m": 6 / m, "label": w * 2}


def patch(points):
    context = zip(points, mapcore.positions, mapcore.seeds)
    return [[OFFSET + point, at, seed, mapcore.core_id] for point, at, seed in context]


def gated(n):
    """As gated.sh."""
    gates = pathlib.Path(os.environ["GATES"])
    with open(gates / "evaluated", "a") as evaluated:
        print(n, file=evaluated)
    print("at", n)
    if n == 3 and (gates / "fail").exists():
        raise ValueError("three")
    while n == 5 and (gates / "hold").exists():
        time.sleep(0.05)
    return square(n) * int(pathlib.Path("lab/factor.txt").read_text())
