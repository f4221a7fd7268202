#!/usr/bin/env python3
"""The experiment of García-Yágüez, Llanos, Orden and Palop: speculative jump-and-walk Delaunay.

Four distributions, 10 million points, 20,000 anchors and chunks of 20, under the paper's protocol:
eager detection, forwarding, inclusive squashes and a slot for each thread. It measures on the cores
that there are, and simulates the paper's 4, 13 and 16 processors.
"""

import argparse
import json
import os
import sys
import tempfile
from pathlib import Path

from harness import BUILD, BenchmarkError, Command, machine, measure, table
from subjects import Subject, variables, workload

# Table I: violations and squashes on 16 processors, in percent of the chunks.
PAPER = {"uniform": (1.17, 8.94), "disc": (1.18, 9.01), "normal": (1.16, 8.87),
         "kuzmin": (1.19, 9.18)}
PAPER_SPEEDUPS = {4: 2.63, 13: 5.32, 16: None}
PROTOCOL: dict[str, object] = {"chunk": 20, "marks": "on", "forward": "on", "squash": "inclusive",
                               "fallback": "off"}


def measured(program: Subject, report: Path, threads: int, rounds: int) -> list[object]:
    """Runs take minutes, so the timed one writes the report too, and pays for that."""
    settings = {**PROTOCOL, "threads": threads, "window": threads, "report": report}
    result = measure({"none": program.baseline(), "paper": program.timer(settings)}, rounds,
                     threads)
    (loop,) = json.loads(report.read_text())["loops"]
    return [result.median("none"), result.speedup("none", "paper"), result.ceiling,
            *(100 * loop[key] / loop["chunks"] for key in ("violations", "squashes"))]


def simulated(program: Subject, trace: Path, threads: int) -> list[object]:
    Command(program.speculated,
            variables({**PROTOCOL, "threads": threads, "window": threads, "trace": trace})).run()
    rows = [program.replay(trace, {"window": count}, [count])[0]["predictions"][0]
            for count in PAPER_SPEEDUPS]
    return [*(row["speedup"] for row in rows), 100 * rows[-1]["violation_share"],
            100 * rows[-1]["squash_share"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("distributions", nargs="*", default=list(PAPER), help=", ".join(PAPER))
    parser.add_argument("--points", type=int, default=10_000_000)
    parser.add_argument("--anchors", type=int, default=20_000)
    parser.add_argument("--threads", type=int, default=min(len(os.sched_getaffinity(0)), 16))
    parser.add_argument("--rounds", type=int, default=1)
    parser.add_argument("--build", type=Path, default=BUILD, help="the build directory")
    options = parser.parse_args()
    if set(options.distributions) - set(PAPER) or min(options.rounds, options.threads) < 1:
        parser.error("it takes the paper's distributions, and at least one round and one thread")

    command = ["delaunay", "--algorithm", "jump-walk", "--anchors", options.anchors]
    here, there = [], []
    with tempfile.TemporaryDirectory() as folder:
        for name in options.distributions:
            print(f"{name}...", file=sys.stderr)
            program = workload(options.build, Path(folder), command, name, 2, options.points)
            report = Path(folder, "report.json")
            here.append([name, *measured(program, report, options.threads, options.rounds)])
            there.append([name, *simulated(program, Path(folder, "trace"), options.threads),
                          *PAPER[name]])
            print(here[-1], there[-1], file=sys.stderr)
    there.append(["the paper", *(speedup or "" for speedup in PAPER_SPEEDUPS.values()), *[""] * 4])
    print(f"{options.points:,} points, {options.anchors:,} anchors; {machine()}\n\n"
          f"Measured on {options.threads} threads, median of {options.rounds}:\n")
    print(table(["", "sequential, s", "speed-up", "ceiling", "violations, %", "squashes, %"], here))
    print("\nSimulated, with the paper's measurements:\n")
    print(table(["", *(f"speed-up, {count}" for count in PAPER_SPEEDUPS), "violations, 16, %",
                 "squashes, 16, %", "paper's violations", "paper's squashes"], there))


if __name__ == "__main__":
    try:
        main()
    except BenchmarkError as error:
        sys.exit(str(error))
