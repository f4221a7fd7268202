#!/usr/bin/env python3
"""Sets `specloop predict` beside measurement on this machine, and predicts for larger ones.

Both cover the marked loops alone. The measured speed-up is of their time in the report, on one
thread, which runs the original loop, and on several. Cores may differ in speed, as a virtual
machine's do for seconds at a time, so the original loop runs on two and their mean speed counts.
Subjects take turns until the time is up, and the quick ones get more rounds.
"""

import argparse
import itertools
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from harness import BenchmarkError, ceiling, machine, table
from subjects import Subject, numbers, parse_subjects, subject

BRIEF = 1.0
"""Seconds. A trace that is shorter is repeated, as a few slow page faults would distort it."""


@dataclass(frozen=True)
class Round:
    """A trace and a measurement that met the same weather."""

    measured: float
    simulated: list[float]
    limits: list[str]
    ceiling: float


@dataclass
class Trial:
    """One subject's rounds."""

    program: Subject
    rounds: list[Round] = field(default_factory=list)
    seconds: float = 0

    @property
    def pace(self) -> float:
        return self.seconds / max(len(self.rounds), 1)

    def run(self, counts: list[int], cpus: Iterator[int]) -> None:
        """Memory that has been idle is slow to get, which the first trace takes upon itself."""
        start, settings = time.monotonic(), {"threads": counts[0]}
        loops = self.program.predict(settings, counts)
        if time.monotonic() - start < BRIEF:
            loops = self.program.predict(settings, counts)
        before = self.program.totals({"threads": 1}, next(cpus))["seconds"]
        many = self.program.totals(settings)["seconds"]
        after = self.program.totals({"threads": 1}, next(cpus))["seconds"]
        work = sum(loop["sequential_seconds"] for loop in loops)
        self.rounds.append(Round(
            statistics.harmonic_mean([before, after]) / many,
            [work / sum(row["seconds"] for row in rows)
             for rows in zip(*(loop["predictions"] for loop in loops))],
            [row["limit"] or "none" for row in loops[0]["predictions"]], ceiling(counts[0])))
        self.seconds += time.monotonic() - start

    def cells(self) -> list[object]:
        measured = statistics.median(one.measured for one in self.rounds)
        simulated = [statistics.median(column)
                     for column in zip(*(one.simulated for one in self.rounds))]
        limits = [statistics.mode(column) for column in zip(*(one.limits for one in self.rounds))]
        return [len(self.rounds), measured, simulated[0], f"{simulated[0] / measured - 1:+.0%}",
                statistics.median(one.ceiling for one in self.rounds),
                *itertools.chain(*zip(simulated[1:], limits[1:]))]


def take_turns(trials: list[Trial], counts: list[int], rounds: int, end: float) -> None:
    """Rounds in inverse proportion to the root of their cost make the errors' sum least."""
    cpus = itertools.cycle(sorted(os.sched_getaffinity(0)))
    while due := ([trial for trial in trials if len(trial.rounds) < rounds]
                  or [trial for trial in trials if time.monotonic() + trial.pace < end]):
        min(due, key=lambda trial: len(trial.rounds) ** 2 * trial.pace).run(counts, cpus)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=2, help="to measure")
    parser.add_argument("--larger", type=numbers, default=[16, 64], help="threads to simulate")
    parser.add_argument("--seconds", type=float, default=340,
                        help="in all; each subject has its --rounds even if they take longer")
    options = parse_subjects(parser, rounds=1)
    end = time.monotonic() + options.seconds
    with tempfile.TemporaryDirectory() as scratch:
        trials = [Trial(subject(name, options, Path(tempfile.mkdtemp(dir=scratch))))
                  for name in options.names]
        take_turns(trials, [options.threads, *options.larger], options.rounds, end)
    print(f"Medians; {options.points:,} points; {machine()}\n")
    header = ["", "rounds", f"measured, {options.threads}", f"simulated, {options.threads}",
              "error", "ceiling"]
    for count in options.larger:
        header += [f"simulated, {count}", "limit"]
    print(table(header, [[f"`{name}`", *trial.cells()]
                         for name, trial in zip(options.names, trials)]))


if __name__ == "__main__":
    try:
        main()
    except BenchmarkError as error:
        sys.exit(str(error))
