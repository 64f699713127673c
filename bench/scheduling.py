"""How close to the ideal time a call on 25 warm cores comes."""

import statistics
import sys
import time
from typing import ContextManager

import peers
from rig import REPEATS, Call, against, table, warm_cores
from workloads import CORES, IRREGULAR, PAPER, Workload

# Tasks a core for the hand-batched peers. Fewer would leave fast cores idle at the end.
TASKS_PER_CORE = 20


def median_call(call: Call, name: str, workload: Workload) -> float:
    return statistics.median(call(name, workload.points, 0)[1] for _ in range(REPEATS))


def ours(broker: str, ssh_config: str) -> str:
    even = PAPER["even"]
    with warm_cores([f"{CORES}/:"]) as call:
        first = [call("even", even.points, 0)]
        local = {name: median_call(call, name, each) for name, each in PAPER.items()}
    with warm_cores([f"{CORES // 5}/alpha"] * 5, broker, ssh_config) as call:
        first.append(call("even", even.points, 0))
        remote = {name: median_call(call, name, each) for name, each in PAPER.items()}
    rows = []
    for name, workload in PAPER.items():
        here, there = (runs[name] / workload.ideal() for runs in (local, remote))
        rows.append(
            [
                workload.title,
                f"{workload.ideal():.2f} s",
                against(f"{here:.3f}", here <= workload.target),
                f"{workload.target:.2f}",
                against(f"{there:.3f}", there - here <= 0.03),
            ]
        )
    ratios = [f"{seconds / even.ideal():.3f}" for _, seconds in first]
    rows.append(["Even again: the JVMs' first long call, one run", "", ratios[0], "", ratios[1]])
    rows.append(["Start-up", "", f"{first[0][0]:.1f} s", "", f"{first[1][0]:.1f} s"])
    header = ["Workload", "Ideal", "MapCore", "Target", "On RabbitMQ, 5 consumers over SSH"]
    return table(header, rows)


def irregular() -> str:
    rows = []
    with warm_cores([f"{CORES}/:"]) as call:
        for name, workload in IRREGULAR.items():
            best = workload.best_in_order()
            ratio = median_call(call, name, workload) / best
            shown = against(f"{ratio:.3f}", ratio <= workload.target)
            rows.append([workload.title, f"{best:.2f} s", shown, f"{workload.target:.2f}"])
    return table(["Workload", "Best schedule", "MapCore", "Target"], rows)


def timed(run: peers.Map, name: str, count: int, size: int) -> float:
    points = list(range(1, count + 1))
    started = time.perf_counter()
    results = run(name, points, size)
    seconds = time.perf_counter() - started
    if results != points:
        raise SystemExit(f"a peer gave wrong results for {name}")
    print(f"  {name}, {size} a task: {seconds:.1f} s", file=sys.stderr, flush=True)
    return seconds


def peer_ratio(run: peers.Map, name: str, workload: Workload, size: int) -> str:
    try:
        return f"{timed(run, name, workload.points, size) / workload.ideal():.2f}"
    except TimeoutError:
        return f"stopped after {peers.LIMIT_SECONDS} s"


def peer_ratios(run: peers.Map, batched: bool, most_points: int = 10_000) -> list[str]:
    column = []
    for name, whole in PAPER.items():
        workload = whole._replace(points=min(whole.points, most_points))
        sizes = [1, workload.points // CORES // TASKS_PER_CORE] if batched else [1]
        ratios = [peer_ratio(run, name, workload, size) for size in sizes]
        column.append(ratios[0] + "".join(f" ({ratio})" for ratio in ratios[1:]))
    return column


def warm_peer(workers: ContextManager[peers.Map], batched: bool) -> list[str]:
    started = time.perf_counter()
    with workers as run:
        if not any(len(set(run("even", [0] * 4 * CORES, 1))) == CORES for _ in range(20)):
            raise SystemExit("not all of a peer's workers came up")
        start_up = time.perf_counter() - started
        return [*peer_ratios(run, batched), f"{start_up:.1f} s"]


def others(broker: str) -> str:
    columns = {
        "Workload": [*(workload.title for workload in PAPER.values()), "Start-up"],
        "GNU Parallel": [*peer_ratios(peers.gnu_parallel, False, 1000), "none"],
        "Pool, chunk 1": warm_peer(peers.pool(CORES), False),
        "Dask (batched)": warm_peer(peers.dask(CORES), True),
        "Celery (batched)": warm_peer(peers.celery(CORES, broker), True),
    }
    return table(list(columns), [list(row) for row in zip(*columns.values())])
