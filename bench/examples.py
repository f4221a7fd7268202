#!/usr/bin/env python3
"""Times the examples, and loops that cannot gain, against their builds without the pass.

Times are of whole processes, set-up included. Every run's output must equal the sequential one.
"""

import argparse
import os
import statistics
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from harness import (BUILD, ROOT, BenchmarkError, Command, Measurement, Timer, machine, measure,
                     table)


def speculated(program: Path, threads: int) -> Command:
    return Command([program], {"SPECLOOP_THREADS": str(threads)})


def race(program: Path, thread_counts: list[int], rounds: int) -> Measurement:
    """Times PROGRAM-none as "none", and PROGRAM under the name of each thread count."""
    outputs = set()

    def checked(command: Command) -> Timer:
        def timer() -> float:
            run = command.run()
            outputs.add(run.stdout)
            if len(outputs) > 1:
                raise BenchmarkError(f"{program} and its sequential build print different results")
            return run.seconds
        return timer

    timers = {str(threads): checked(speculated(program, threads)) for threads in thread_counts}
    return measure({"none": checked(Command([f"{program}-none"])), **timers}, rounds,
                   max(thread_counts))


@contextmanager
def busy_cores() -> Iterator[None]:
    """Keeps a spinning process on every core."""
    spinners = []
    try:
        for cpu in os.sched_getaffinity(0):
            spinners.append(subprocess.Popen([sys.executable, "-c", "while True: pass"]))
            os.sched_setaffinity(spinners[-1].pid, {cpu})
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()


def gains(programs: list[Path], threads: int, rounds: int) -> str:
    rows: list[list[object]] = []
    speedups = []
    for program in programs:
        result = race(program, [1, threads], rounds)
        loop = speculated(program, threads).report()[0]
        speedups.append(result.speedup("none", str(threads)))
        rows.append([f"`{program.name}`", result.median("none"), result.speedup("none", "1"),
                     speedups[-1], result.ceiling, 100 * loop["squashes"] / max(loop["chunks"], 1)])
    rows.append(["geometric mean", "", "", statistics.geometric_mean(speedups), "", ""])
    return table(["example", "sequential, s", "1 thread", f"{threads} threads", "ceiling",
                  "squashes, % of chunks"], rows)


def loss(name: str, program: Path, threads: int, rounds: int) -> list[object]:
    result = race(program, [threads], rounds)
    reason = speculated(program, threads).report()[0]["fallback"]
    return [f"`{name}`", result.median("none"), result.speedup("none", str(threads)), reason or ""]


def main() -> None:
    examples = sorted(source.stem for source in (ROOT / "examples").glob("*.c"))
    hopeless = sorted(source.stem for source in (ROOT / "bench/no_gain").glob("*.c"))
    known = [*examples, *hopeless, "busy_cores"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=known, help="of " + ", ".join(known))
    parser.add_argument("--build", type=Path, default=BUILD, help="the build directory")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    if unknown := set(options.names) - set(known):
        parser.error("no such benchmark: " + ", ".join(sorted(unknown)))
    if options.threads < 2 or options.rounds < 1:
        parser.error("it takes at least two threads and one round")
    effort = options.threads, options.rounds

    print(f"Speed relative to the sequential build, median of {options.rounds}; {machine()}\n")
    if chosen := [options.build / "examples" / name for name in examples if name in options.names]:
        print(gains(chosen, *effort), end="\n\n", flush=True)
    rows = [loss(name, options.build / "bench/no_gain" / name, *effort)
            for name in hopeless if name in options.names]
    if "busy_cores" in options.names:
        with busy_cores():
            rows.append(loss("busy_cores", options.build / "examples/monte_carlo", *effort))
    if rows:
        print(table(["loop", "sequential, s", f"{options.threads} threads", "fallback"], rows))


if __name__ == "__main__":
    try:
        main()
    except BenchmarkError as error:
        sys.exit(str(error))
