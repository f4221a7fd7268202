#!/usr/bin/env python3
"""How long specgeom takes to read and write each format, beside the triangulation itself."""

import argparse
import json
import statistics
import tempfile
from pathlib import Path

from harness import BUILD, Command, machine, table

SPECGEOM = BUILD / "bin" / "specgeom"
INPUTS = ("txt", "csv", "node", "obj", "off", "ply", "npy")
OUTPUTS = ("txt", "csv", "npy", "ele", "obj", "off", "ply", "vtk", "svg")


def median_stats(arguments: list[object], output: Path, rounds: int) -> dict[str, float]:
    """Each run writes a new file, as removing the old one is the file system's work."""
    runs = []
    for _ in range(rounds):
        runs.append(json.loads(
            Command([SPECGEOM, *arguments, "-o", output, "--stats", "-"]).run().stdout))
        output.unlink()
        output.with_suffix(".node").unlink(missing_ok=True)
    return {key: statistics.median(run[key] for run in runs)
            for key in ("seconds", "read_seconds", "write_seconds")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-n", type=int, default=1_000_000, help="points")
    parser.add_argument("--dim", type=int, default=2, choices=(2, 3))
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    reads, writes = [], []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for extension in INPUTS:
            points = folder / f"points.{extension}"
            Command([SPECGEOM, "generate", "uniform", "-n", arguments.n, "--dim", arguments.dim,
                     "-o", points]).run()
            stats = median_stats(["sort", points], folder / "order.npy", arguments.rounds)
            reads.append([f".{extension}", f"{stats['read_seconds']:.3f}"])
        for extension in OUTPUTS if arguments.dim == 2 else ("txt", "npy", "ele", "vtk"):
            stats = median_stats(["delaunay", folder / "points.npy"], folder / f"mesh.{extension}",
                                 arguments.rounds)
            writes.append([f".{extension}", f"{stats['write_seconds']:.3f}",
                           f"{stats['seconds']:.3f}"])
    print(f"{arguments.n} uniform points in {arguments.dim}D; {machine()}\n")
    print(table(["input", "reading (s)"], reads), end="\n\n")
    print(table(["output", "writing (s)", "computing (s)"], writes))


if __name__ == "__main__":
    main()
