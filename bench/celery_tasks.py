"""The Celery application that the benchmark's workers run."""

import os

import billiard
import celery

import workloads

app = celery.Celery("bench", broker=os.environ["BENCH_BROKER"], backend="rpc://")


def run_batch(name: str, points: list[int]) -> list[int]:
    core = billiard.current_process().index + 1
    return [workloads.evaluate(name, core, x) for x in points]


batch = app.task(run_batch, name="batch")
