"""The functions that every tool evaluates: sleep(t), then return x.

t depends on the core, from 1, and on the point x, from 1. At x = 0 a function returns its
core's number after a short sleep, which lets a driver see that all cores are warm.
"""

import heapq
import random
import time
from typing import Callable, NamedTuple

CORES = 25


class Workload(NamedTuple):
    title: str
    points: int
    seconds: Callable[[int, int], float]
    target: float

    def ideal(self, cores: int = CORES) -> float:
        """The paper's ideal time, for points that all cost the same."""
        return self.points / sum(1 / self.seconds(core, 1) for core in range(1, cores + 1))

    def best_in_order(self) -> float:
        """The time of equal cores that each take the next point, at no cost."""
        free_at = [0.0] * CORES
        for x in range(1, self.points + 1):
            heapq.heapreplace(free_at, free_at[0] + self.seconds(1, x))
        return max(free_at)


def spread(core: int) -> float:
    return 1 + 3 * (core - 1) / 24


def pareto_times(count: int) -> list[float]:
    """From 5 ms up, with a tail of index 1.2 that is cut at 3 s."""
    draws = random.Random(1)
    return [min(3.0, 0.005 * draws.paretovariate(1.2)) for _ in range(count + 1)]


PARETO = pareto_times(8000)

PAPER = {
    "even": Workload("Even, 10,000 x 10 ms", 10_000, lambda c, x: 0.01, 1.05),
    "uneven": Workload("Uneven, 10,000 x 10 ms", 10_000, lambda c, x: 0.01 * spread(c), 1.05),
    "uneven100": Workload("Uneven, 1,000 x 100 ms", 1000, lambda c, x: 0.1 * spread(c), 1.04),
    "straggler": Workload(
        "One core 200 times slower, 1,000 x 100 ms",
        1000,
        lambda c, x: 20 if c == CORES else 0.1,
        1.08,
    ),
}
IRREGULAR = {
    "heavy": Workload("Heavy-tailed, 8,000 points", 8000, lambda c, x: PARETO[x], 1.10),
    "jump_up": Workload(
        "20,000 x 0.5 ms, then 250 x 500 ms",
        20_250,
        lambda c, x: 0.0005 if x <= 20_000 else 0.5,
        1.10,
    ),
    "jump_down": Workload(
        "250 x 500 ms, then 20,000 x 0.5 ms",
        20_250,
        lambda c, x: 0.5 if x <= 250 else 0.0005,
        1.10,
    ),
}
ALL = {**PAPER, **IRREGULAR}


def evaluate(name: str, core: int, x: int) -> int:
    if name == "noop":
        return x
    time.sleep(ALL[name].seconds(core, x) if x else 0.02)
    return x or core


def noop(x: int) -> int:
    return x


def __getattr__(name: str) -> Callable[[int], int]:
    """Each workload as a function for MapCore, such as workloads.py:even."""
    if name not in ALL:
        raise AttributeError(name)
    import mapcore

    return lambda x: evaluate(name, mapcore.core_id, x)
