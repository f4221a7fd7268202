#!/usr/bin/env python3
"""Sets `specloop predict` beside the real window at more threads than this machine has cores.

The loop's work is sleep, so all its threads overlap. That tests the simulated protocol: conflicts,
marks, squashes and inherited commits. It says nothing of what many busy cores cost each other.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from harness import BUILD, BenchmarkError, Command, machine, table
from subjects import Subject, numbers, variables

# One iteration in so many reads what was written from so near to so far before it.
DEPENDENCES = {"rare": [8, 1, 48], "lanes": [1, 24, 24]}
POLICIES: dict[str, dict[str, object]] = {
    "no marks": {"marks": "off"},
    "marks": {"marks": "on"},
    "marks, inclusive": {"marks": "on", "squash": "inclusive"},
}
COUNT, BASELINE_COUNT = 1200, 100


def compare(build: Path, trace: Path, name: str, threads: list[int]) -> list[list[object]]:
    def program(count: int) -> Subject:
        argv = [build / "bench/sleeper/sleeper", count, *DEPENDENCES[name]]
        return Subject(build, argv, argv, False)

    Command(program(COUNT).speculated, variables({"threads": 2, "trace": trace})).run()
    sequential = program(BASELINE_COUNT).totals({"threads": 1})["seconds"] * COUNT / BASELINE_COUNT
    rows: list[list[object]] = []
    for count in threads:
        for policy, settings in POLICIES.items():
            settings = {**settings, "fallback": "off"}
            real = program(COUNT).totals({**settings, "threads": count})
            [simulated] = program(COUNT).replay(trace, settings, [count])[0]["predictions"]
            rows.append([name, count, policy, sequential / real["seconds"], simulated["speedup"],
                         100 * real["violations"] / real["chunks"],
                         100.0 * simulated["violation_share"]])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=numbers, default=[16, 64])
    parser.add_argument("--build", type=Path, default=BUILD, help="the build directory")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        rows = [row for name in DEPENDENCES
                for row in compare(options.build, Path(scratch, "trace"), name, options.threads)]
    print(f"One run of each; {machine()}\n")
    print(table(["dependences", "threads", "policy", "measured", "simulated",
                 "measured violations, %", "simulated violations, %"], rows))


if __name__ == "__main__":
    try:
        main()
    except BenchmarkError as error:
        sys.exit(str(error))
