"""What every benchmark shares: interleaved runs, medians, the ceiling and Markdown tables.

    result = measure({"none": Command([plain]).seconds,
                      "2 threads": Command([fast], {"SPECLOOP_THREADS": "2"}).seconds})
    print(table(["speed-up", "ceiling"], [[result.speedup("none", "2 threads"), result.ceiling]]))

A machine's speed drifts, so each round runs every variant once and measures the ceiling too.
"""

import json
import os
import platform
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"

Timer = Callable[[], float]
"""Runs a variant once and returns its seconds."""


class BenchmarkError(Exception):
    """A run failed, or gave a wrong result."""


@dataclass(frozen=True)
class Run:
    """One finished process."""

    seconds: float
    stdout: bytes
    stderr: bytes


@dataclass(frozen=True)
class Command:
    """A program to time. It inherits no SPECLOOP_ variable, so settings are those given here."""

    argv: Sequence[object]
    env: Mapping[str, str] = field(default_factory=dict)

    def run(self) -> Run:
        argv = [str(word) for word in self.argv]
        env = {k: v for k, v in os.environ.items() if not k.startswith("SPECLOOP_")}
        start = time.perf_counter()
        try:
            done = subprocess.run(argv, env={**env, **self.env}, capture_output=True, check=False)
        except OSError as error:
            raise BenchmarkError(f"cannot run {argv[0]}: {error.strerror}") from error
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise BenchmarkError(f"{' '.join(argv)} ended with status {done.returncode}:\n"
                                 + done.stderr.decode(errors="replace"))
        return Run(seconds, done.stdout, done.stderr)

    def seconds(self) -> float:
        """A timer: the wall time of the whole process."""
        return self.run().seconds

    def stats_seconds(self) -> float:
        """A timer for programs that take `--stats FILE`: the `seconds` that they write there."""
        with tempfile.NamedTemporaryFile(suffix=".json") as stats:
            Command([*self.argv, "--stats", stats.name], self.env).run()
            return float(json.loads(Path(stats.name).read_text())["seconds"])

    def report(self) -> list[dict[str, Any]]:
        """Runs once more, and returns the loops of the runtime's report."""
        with tempfile.NamedTemporaryFile(suffix=".json") as report:
            Command(self.argv, {**self.env, "SPECLOOP_REPORT": report.name}).run()
            return list(json.loads(Path(report.name).read_text())["loops"])


@dataclass(frozen=True)
class Measurement:
    """The seconds of each variant, and the ceiling, round by round."""

    samples: Mapping[str, Sequence[float]]
    ceilings: Sequence[float]

    def median(self, name: str) -> float:
        return statistics.median(self.samples[name])

    def speedup(self, baseline: str, name: str) -> float:
        """The median of the rounds' ratios, which cancels drift that a ratio of medians keeps."""
        pairs = zip(self.samples[baseline], self.samples[name])
        return statistics.median(before / after for before, after in pairs)

    @property
    def ceiling(self) -> float:
        return statistics.median(self.ceilings)


def _spin(cpu: int, start: float) -> float:
    """The seconds that a fixed piece of work takes on one CPU, begun at an agreed time."""
    os.sched_setaffinity(0, {cpu})
    while time.monotonic() < start:
        pass
    state = 1
    for _ in range(600_000):
        state = (state * 75 + 74) % 65537
    return time.monotonic() - start


def ceiling(threads: int = 2) -> float:
    """The throughput of independent pinned threads over that of one: what a loop could gain now."""
    allowed = sorted(os.sched_getaffinity(0))
    cpus = [allowed[i % len(allowed)] for i in range(threads)]
    with ProcessPoolExecutor(threads) as pool:
        def rate(chosen: Sequence[int]) -> float:
            starts = [time.monotonic() + 0.02] * len(chosen)
            return sum(1 / seconds for seconds in pool.map(_spin, chosen, starts))

        list(pool.map(time.sleep, [0.01] * threads))  # starts the processes
        return rate(cpus) / rate(cpus[:1])


def measure(timers: Mapping[str, Timer], rounds: int = 5, threads: int = 2) -> Measurement:
    """Runs each timer once a round, starting each round with another one."""
    names = list(timers)
    samples: dict[str, list[float]] = {name: [] for name in names}
    ceilings = []
    for turn in range(rounds):
        ceilings.append(ceiling(threads))
        first = turn % len(names)
        for name in names[first:] + names[:first]:
            samples[name].append(timers[name]())
    return Measurement(samples, ceilings)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table. Floats get two decimals, or three below 0.1; numbers align right."""
    def text(cell: object) -> str:
        if isinstance(cell, float):
            return f"{cell:.3f}" if abs(cell) < 0.1 else f"{cell:.2f}"
        return f"{cell:,}" if isinstance(cell, int) else str(cell)

    body = [list(row) for row in rows]
    rule = ["--:" if any(isinstance(row[column], (int, float)) for row in body) else "---"
            for column in range(len(header))]
    lines = [list(header), rule, *([text(cell) for cell in row] for row in body)]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def machine() -> str:
    """The processor and its usable cores, to quote beside figures."""
    model = platform.machine()
    for line in Path("/proc/cpuinfo").read_text().splitlines():
        if line.startswith("model name"):
            model = line.partition(":")[2].strip()
    return f"{model}, {len(os.sched_getaffinity(0))} cores"
