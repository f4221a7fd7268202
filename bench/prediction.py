#!/usr/bin/env python3
"""Sets `specloop predict` beside measurement on this machine, and predicts for larger ones.

Both cover the marked loops alone. The measured speed-up is of their time in the report, on one
thread, which runs the original loop, and on several.
"""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

from harness import BenchmarkError, machine, measure, table
from subjects import Subject, numbers, parse_subjects, subject


def compare(program: Subject, threads: int, larger: list[int], rounds: int) -> list[object]:
    counts = [threads, *larger]
    speedups: list[list[float]] = [[] for _ in counts]
    limits: list[list[str]] = [[] for _ in counts]

    def predict() -> float:
        """In a timer's place, so that tracing meets the same weather as measuring."""
        loops = program.predict({"threads": threads}, counts)
        work = sum(loop["sequential_seconds"] for loop in loops)
        for row in range(len(counts)):
            speedups[row].append(work / sum(loop["predictions"][row]["seconds"] for loop in loops))
            limits[row].append(loops[0]["predictions"][row]["limit"] or "none")
        return 0

    result = measure({"one": lambda: program.totals({"threads": 1})["seconds"],
                      "many": lambda: program.totals({"threads": threads})["seconds"],
                      "trace": predict}, rounds, threads)
    measured, predicted = result.speedup("one", "many"), statistics.median(speedups[0])
    cells: list[object] = [measured, predicted, f"{predicted / measured - 1:+.0%}", result.ceiling]
    for row in range(1, len(counts)):
        cells += [statistics.median(speedups[row]), statistics.mode(limits[row])]
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=2, help="to measure")
    parser.add_argument("--larger", type=numbers, default=[16, 64], help="threads to simulate")
    options = parse_subjects(parser)
    with tempfile.TemporaryDirectory() as scratch:
        rows = [[f"`{name}`", *compare(subject(name, options, Path(scratch)), options.threads,
                                       options.larger, options.rounds)] for name in options.names]
    print(f"Median of {options.rounds}; {options.points:,} points; {machine()}\n")
    header = ["", f"measured, {options.threads}", f"simulated, {options.threads}", "error",
              "ceiling"]
    for count in options.larger:
        header += [f"simulated, {count}", "limit"]
    print(table(header, rows))


if __name__ == "__main__":
    try:
        main()
    except BenchmarkError as error:
        sys.exit(str(error))
