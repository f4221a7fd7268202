#!/usr/bin/env python3
"""What scripts/demo shows: a loop and two triangulations, speculated and sequential."""

import filecmp
import os
import sys
import tempfile
from pathlib import Path

from examples import race
from harness import BUILD, BenchmarkError, Command, Measurement, machine, measure

SPECGEOM = BUILD / "bin" / "specgeom"
THREADS = min(len(os.sched_getaffinity(0)), 256)
ROUNDS = 3


def show(title: str, result: Measurement) -> None:
    fast = str(THREADS)
    print(f"{title}\n"
          f"  sequential {result.median('none'):.2f} s, speculated {result.median(fast):.2f} s: "
          f"speed-up {result.speedup('none', fast):.2f}x "
          f"(independent threads reach {result.ceiling:.2f}x)\n"
          "  the result equals the sequential one, byte for byte", flush=True)


def triangulate(count: int, dimension: int, *options: object) -> Measurement:
    with tempfile.TemporaryDirectory() as folder:
        points, plain, fast = (Path(folder, name + ".npy") for name in ("points", "plain", "fast"))
        Command([SPECGEOM, "generate", "uniform", "-n", count, "--dim", dimension,
                 "-o", points]).run()
        delaunay = [SPECGEOM, "delaunay", points, *options]
        sequential = Command([*delaunay, "--parallel", "none", "-o", plain])
        speculated = Command([*delaunay, "--threads", THREADS, "-o", fast])
        result = measure({"none": sequential.stats_seconds, str(THREADS): speculated.stats_seconds},
                         ROUNDS, THREADS)
        if not filecmp.cmp(plain, fast, shallow=False):
            raise BenchmarkError("the speculated triangulation differs from the sequential one")
        return result


def main() -> None:
    print(f"\nOne `#pragma specloop` on a sequential loop; {machine()}\n")
    show("examples/monte_carlo.c: a sum and a histogram over 2,000,000 photons",
         race(BUILD / "examples" / "monte_carlo", [THREADS], ROUNDS))
    show("Delaunay triangulation of 100,000 points in the plane, by jump and walk",
         triangulate(100_000, 2, "--algorithm", "jump-walk", "--anchors", 20_000))
    show("Delaunay triangulation of 500,000 points in space, by Bowyer-Watson",
         triangulate(500_000, 3))


if __name__ == "__main__":
    try:
        main()
    except BenchmarkError as error:
        sys.exit(str(error))
