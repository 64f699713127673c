"""What MapCore itself costs: for a point, for a start, at rest, and with very many cores."""

import contextlib
import json
import os
import pathlib
import subprocess
import time
import urllib.parse
from typing import Iterator

import peers
from rig import FUNCTIONS, MAPCORE, TARGET, Usage
from rig import against, java, mapcore, measure, median, numbers, table
from scheduling import timed

HEADER = ["Measure", "MapCore", "Target", "Peers"]
MILLION = 1_000_000
COMMANDS = 5000
NOOP = [MAPCORE, "run", "-q", "--python", f"{FUNCTIONS}:noop"]


def and_forget(usage: Usage) -> Usage:
    mapcore("rm", "-q", "last")
    return usage


def noop_points(count: int, *options: str) -> Usage:
    return and_forget(measure([*NOOP, *options, "--range", f"1:{count}"], numbers(count)))


def peers_noop(broker: str) -> str:
    rates = []
    starts = {"Dask": peers.dask(2), "Celery": peers.celery(2, broker), "Pool": peers.pool(2)}
    for name, start in starts.items():
        with start as run:
            run("noop", [1] * 100, 1)
            single = 5000 / timed(run, "noop", 5000, 1)
            batched = MILLION / timed(run, "noop", MILLION, 10_000)
        rates.append(f"{name} {single:,.0f}/s ({batched:,.0f}/s)")
    return ", ".join(rates)


def points(broker: str) -> str:
    one = median(lambda: noop_points(MILLION, "-j", "2"))
    ten = median(lambda: noop_points(10 * MILLION, "-j", "2"))
    with open("rows.csv", "w") as rows:
        rows.write("id,mass,label\n")
        rows.writelines(f"{i},{i / 8},row {i}\n" for i in range(1, 10 * MILLION + 1))
    pathlib.Path("first.py").write_text("def f(row):\n    return row['id']\n")
    command = [MAPCORE, "run", "-q", "-j", "2", "--python", "first.py:f", "-i", "rows.csv"]
    csv = and_forget(measure(command, numbers(10 * MILLION)))
    rate, growth = MILLION / one.seconds, ten.seconds / one.seconds
    return table(
        HEADER,
        [
            [
                "A million no-op Python points",
                against(f"{rate:,.0f}/s", rate >= 150_000),
                "150,000/s",
                peers_noop(broker),
            ],
            ["Ten million: time", against(f"{growth:.1f} times as long", growth <= 11), "11", ""],
            ["Ten million: master", resident(ten.megabytes, 512), "512 MB", ""],
            [
                f"Ten million rows of CSV, one run of {csv.seconds:.0f} s: master",
                resident(csv.megabytes, 512),
                "512 MB",
                "",
            ],
        ],
    )


def resident(megabytes: float, limit: int) -> str:
    return against(f"{megabytes:.0f} MB", megabytes < limit)


@contextlib.contextmanager
def fleet(*options: str) -> Iterator[None]:
    mapcore("cores", "add", "-q", *options)
    try:
        yield
    finally:
        mapcore("cores", "remove", "-q", "*")
        mapcore("fleet", "stop", "-q")


def idle_consumer() -> tuple[float, float]:
    """Megabytes resident and percent of a CPU, for the running fleet's one consumer."""
    supervisor = json.loads(mapcore("fleet", "status", "--json"))["supervisor"]
    tasks = pathlib.Path(f"/proc/{supervisor}/task")
    (pid,) = (pid for file in tasks.glob("*/children") for pid in file.read_text().split())

    def read() -> tuple[float, float]:
        stat = pathlib.Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        cpu_seconds = (int(stat[11]) + int(stat[12])) / os.sysconf("SC_CLK_TCK")
        return int(stat[21]) * os.sysconf("SC_PAGE_SIZE") / 2**20, cpu_seconds

    time.sleep(1)
    before = read()[1]
    time.sleep(10)
    megabytes, after = read()
    return megabytes, (after - before) * 10


def commands() -> str:
    pathlib.Path("lines").write_text("".join(f"{line}\n" for line in numbers(COMMANDS)()))

    def rate(*command: str, repeats: int = 1) -> float:
        usage = median(lambda: measure(list(command), numbers(COMMANDS), "lines"), repeats)
        return COMMANDS / usage.seconds

    ours = rate(MAPCORE, "run", "-q", "-j", "2", "/bin/echo", repeats=3)
    parallel = rate("parallel", "--will-cite", "-k", "-j2", "/bin/echo")
    xargs = rate("sh", "-c", "xargs -P2 -n1 sh -c '/bin/echo \"$0\"' | sort -n", repeats=3)
    return table(
        HEADER,
        [
            [
                "5,000 times `/bin/echo`",
                against(f"{ours:,.0f}/s", ours >= max(3 * parallel, 0.8 * xargs)),
                "3 times GNU Parallel, 0.8 times xargs",
                f"GNU Parallel {parallel:,.0f}/s, `xargs -P2` through `sh -c` {xargs:,.0f}/s",
            ],
        ],
    )


def start_up() -> str:
    def start(*command: str) -> float:
        return median(lambda: measure([*command, "echo", ":::", "1"], numbers(1))).seconds

    embedded = start(MAPCORE, "run", "-q")
    with fleet("2/:"):
        on_fleet = start(MAPCORE, "run", "-q")
        megabytes, percent = idle_consumer()
    jar = (TARGET / "dist/lib/consumer.jar").stat().st_size / 1e6
    return table(
        HEADER,
        [
            [
                "`mapcore run echo ::: 1`",
                against(f"{embedded:.2f} s", embedded <= 2),
                "2 s",
                f"GNU Parallel {start('parallel', '--will-cite'):.2f} s",
            ],
            ["The same on a fleet", against(f"{on_fleet:.2f} s", on_fleet <= 0.8), "0.8 s", ""],
            ["An idle consumer: memory", resident(megabytes, 100), "100 MB", ""],
            ["An idle consumer: CPU", against(f"{percent:.1f}%", percent < 1), "1%", ""],
            ["The consumer's jar", against(f"{jar:.1f} MB", jar < 6), "6 MB", ""],
        ],
    )


def scale(broker: str) -> str:
    output = subprocess.check_output(java("mapcore.producer.ledger.ScaleBenchmark"))
    simulated = json.loads(output)
    os.environ["MAPCORE_BROKER_PASSWORD"] = urllib.parse.urlsplit(broker).password or ""
    with fleet("--direct", "--broker", broker, "8/:"):
        few, many = (
            noop_points(count, "--broker", broker, "--fixed-patches", "--patch-size", "1")
            for count in (2000, 22_000)
        )
    # A patch of one point is three messages: itself, its claim and its result.
    micros = (many.cpu_seconds - few.cpu_seconds) / 20_000 / 3 * 1e6
    ratio = simulated["ratio"]
    return table(
        ["Measure", "Figure"],
        [
            ["Simulated: time over ideal (target 1.05)", against(f"{ratio:.3f}", ratio <= 1.05)],
            ["Simulated: messages to the master", f"{simulated['messages_per_second']:,.0f}/s"],
            ["Simulated: the ledger, a message", f"{simulated['ledger_micros_per_message']} µs"],
            ["Real: the whole master's CPU, a message", f"{micros:.0f} µs"],
            ["So one CPU saturates at", f"{1e6 / micros:,.0f} messages/s"],
        ],
    )
