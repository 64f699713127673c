"""What the benchmark's sections share: the build, private servers, and ways to run MapCore."""

import contextlib
import os
import pathlib
import statistics
import subprocess
import time
from typing import Callable, Iterator, NamedTuple

BENCH = pathlib.Path(__file__).resolve().parent
ROOT = BENCH.parent
TARGET = ROOT / "producer/target"
MAPCORE = str(TARGET / "dist/bin/mapcore")
FUNCTIONS = BENCH / "workloads.py"
REPEATS = 3

# From a workload's name, its points and a fixed patch size or 0, to seconds of start-up and call.
Call = Callable[[str, int, int], tuple[float, float]]


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def build() -> None:
    goals = ["-DskipTests", "-Dquick", "package", "dependency:build-classpath"]
    command = ["mvn", "-B", "-q", *goals, "-Dmdep.outputFile=target/classpath"]
    subprocess.run(command, cwd=ROOT, check=True)
    subprocess.run([TARGET / "dist/libexec/prepare"], check=True)


def java(main: str, *arguments: str) -> list[str]:
    """One of the benchmark's Java programs, which live among the tests."""
    libraries = (TARGET / "classpath").read_text()
    path = f"{TARGET}/test-classes:{TARGET}/dist/lib/mapcore.jar:{libraries}"
    options = ["-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", f"-Dmapcore.install={TARGET}/dist"]
    return ["java", *options, "-cp", path, main, *arguments]


@contextlib.contextmanager
def dialogue(command: list[str]) -> Iterator[Callable[[str], list[str]]]:
    """A program that answers a line with a line, and ends with its stdin."""
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:

        def ask(line: str) -> list[str]:
            assert process.stdin and process.stdout
            print(line, file=process.stdin, flush=True)
            words = process.stdout.readline().split()
            if not words:
                raise SystemExit(f"{command[-1]} gave no answer to {line!r}")
            return words

        yield ask


@contextlib.contextmanager
def warm_cores(hosts: list[str], broker: str = "-", ssh_config: str = "-") -> Iterator[Call]:
    with dialogue(java("mapcore.bench.WarmCalls", broker, ssh_config, *hosts)) as ask:

        def call(name: str, points: int, patch_size: int) -> tuple[float, float]:
            start_up, seconds = ask(f"{FUNCTIONS}:{name}\t{points}\t{patch_size}")
            return float(start_up), float(seconds)

        yield call


def measure(command: list[str], expected: Callable[[], Iterator[str]], stdin: str = "") -> Usage:
    """Runs a whole process, and checks each line of its output. Memory is its largest process's."""
    # A direct child of this program would start its peak memory at this program's.
    metered = ["/usr/bin/time", "-o", "usage", "-f", "%U %S %M", *command]
    with open("output", "w+") as output, open(stdin or os.devnull) as source:
        started = time.perf_counter()
        ended = subprocess.run(metered, stdin=source, stdout=output, stderr=subprocess.PIPE)
        seconds = time.perf_counter() - started
        if ended.returncode != 0 or b"mapcore: caution: " in ended.stderr:
            raise SystemExit(f"{command}: {ended.stderr.decode(errors='replace')}")
        output.seek(0)
        if any(got != wanted + "\n" for got, wanted in zip(output, expected(), strict=True)):
            raise SystemExit(f"wrong result from {command}")
    user, system, kilobytes = map(float, pathlib.Path("usage").read_text().split())
    return Usage(seconds, user + system, kilobytes / 1024)


def median(run: Callable[[], Usage], repeats: int = REPEATS) -> Usage:
    runs = [run() for _ in range(repeats)]
    return Usage._make(statistics.median(column) for column in zip(*runs))


def numbers(last: int) -> Callable[[], Iterator[str]]:
    return lambda: map(str, range(1, last + 1))


def mapcore(*arguments: str) -> str:
    return subprocess.run(
        [MAPCORE, *arguments], check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(line) + " |\n" for line in lines)


def against(shown: str, met: bool) -> str:
    """A figure, marked if it misses its target."""
    return shown if met else f"{shown} (missed)"
