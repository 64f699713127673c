"""The other tools, each as a pool of warm workers that maps a workload over points."""

import concurrent.futures
import contextlib
import functools
import itertools
import logging
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from typing import Callable, Iterator

import workloads
from rig import BENCH

# A workload's name, its points, and how many of them go in one task.
Map = Callable[[str, list[int], int], list[int]]

# Dask has been seen to stall. A call that takes longer raises TimeoutError.
LIMIT_SECONDS = 120


def batches(points: list[int], size: int) -> list[list[int]]:
    return [points[i : i + size] for i in range(0, len(points), size)]


def on_dask_worker(name: str, points: list[int]) -> list[int]:
    import distributed

    core = int(distributed.get_worker().name) + 1
    return [workloads.evaluate(name, core, x) for x in points]


@contextlib.contextmanager
def dask(cores: int) -> Iterator[Map]:
    import distributed

    with distributed.LocalCluster(
        n_workers=cores,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
    ) as cluster, distributed.Client(cluster) as client:

        def run(name: str, points: list[int], size: int) -> list[int]:
            task = functools.partial(on_dask_worker, name)
            futures = client.map(task, batches(points, size), pure=False)
            watchdog = threading.Timer(LIMIT_SECONDS, client.cancel, [futures])
            watchdog.start()
            try:
                return list(itertools.chain(*client.gather(futures)))
            except concurrent.futures.CancelledError as error:
                raise TimeoutError from error
            finally:
                watchdog.cancel()

        yield run


@contextlib.contextmanager
def celery(cores: int, broker: str) -> Iterator[Map]:
    os.environ["BENCH_BROKER"] = broker
    from celery.result import ResultSet

    import celery_tasks

    def run(name: str, points: list[int], size: int) -> list[int]:
        sent = [celery_tasks.batch.delay(name, some) for some in batches(points, size)]
        return list(itertools.chain(*ResultSet(sent).join_native(timeout=LIMIT_SECONDS)))

    command = [sys.executable, "-m", "celery", "-A", "celery_tasks", "worker", "-c", str(cores)]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        command, cwd=BENCH, stdout=quiet, stderr=quiet, start_new_session=True
    ) as worker:
        try:
            yield run
        finally:
            os.killpg(worker.pid, signal.SIGKILL)


POOL_CORE = [0]


def number_pool_worker(numbers: "multiprocessing.Queue[int]") -> None:
    POOL_CORE[0] = numbers.get()


def on_pool_worker(name: str, x: int) -> int:
    return workloads.evaluate(name, POOL_CORE[0], x)


@contextlib.contextmanager
def pool(cores: int) -> Iterator[Map]:
    numbers: "multiprocessing.Queue[int]" = multiprocessing.Queue()
    for core in range(1, cores + 1):
        numbers.put(core)
    with multiprocessing.Pool(cores, number_pool_worker, (numbers,)) as workers:
        yield lambda name, points, size: workers.map(
            functools.partial(on_pool_worker, name), points, size
        )


def gnu_parallel(name: str, points: list[int], size: int) -> list[int]:
    """It has no warm workers and no batches: each point starts Python, without the site module."""
    cores = workloads.CORES
    times = [round(workloads.ALL[name].seconds(core, 1), 6) for core in range(1, cores + 1)]
    code = f"import time;time.sleep({times}[{{%}}-1]);print({{}})"
    command = ["parallel", "--will-cite", "-kq", f"-j{cores}", sys.executable, "-Sc", code]
    lines = "".join(f"{x}\n" for x in points)
    output = subprocess.run(command, input=lines, text=True, stdout=subprocess.PIPE, check=True)
    return [int(line) for line in output.stdout.split()]
