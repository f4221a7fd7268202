#!/usr/bin/env python3
"""specgeom-mpi on this machine: speed, memory, and a projection to 2,048 cores."""

import argparse
import json
import math
import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from harness import BUILD, ROOT, BenchmarkError, Command, machine, measure, table

SPECGEOM = BUILD / "bin" / "specgeom"
Stats = dict[str, Any]

PROJECTED_RANKS = 2048
PROJECTED_SHARE = 1_000_000
BYTES_PER_POINT = 32
FACES = 6
ASSUMED_BYTES_PER_SECOND = 100e6
ASSUMED_SECONDS_PER_MESSAGE = 20e-6


class Runs:
    """Runs on 3D points in one folder. Every rank has one thread."""

    def __init__(self, folder: Path, points: int, rounds: int) -> None:
        self.folder, self.points, self.rounds = folder, points, rounds

    def input(self, distribution: str, points: int) -> Path:
        path = self.folder / f"{distribution}-{points}.npy"
        if not path.exists():
            Command([SPECGEOM, "generate", distribution, "-n", points, "--dim", 3,
                     "-o", path]).run()
        return path

    def run(self, program: list[object], points: Path) -> Stats:
        output = self.folder / "simplices.npy"
        done = Command([*program, "delaunay", points, "--threads", 1, "-o", output,
                        "--stats", "-"]).run()
        output.unlink()
        return dict(json.loads(done.stdout))

    def mpi(self, ranks: int, points: Path) -> Stats:
        return self.run([ROOT / "scripts" / "mpirun-local", "-n", ranks,
                         BUILD / "bin" / "specgeom-mpi"], points)


def column(stats: Stats, key: str) -> list[int]:
    return [rank[key] for rank in stats["ranks"]]


def phase(stats: Stats, *names: str) -> float:
    """The seconds that the slowest rank spent in these phases."""
    return float(max(sum(rank["phases"][name] for name in names) for rank in stats["ranks"]))


def require_same_count(*runs: Stats) -> None:
    if len({run["count"] for run in runs}) > 1:
        raise BenchmarkError(f"the runs disagree: {[run['count'] for run in runs]} simplices")


def speed(runs: Runs) -> None:
    points = runs.input("uniform", runs.points)
    seen: dict[int, list[Stats]] = {1: [], 2: []}

    def timer(ranks: int) -> Callable[[], float]:
        def seconds() -> float:
            seen[ranks].append(runs.mpi(ranks, points))
            return float(seen[ranks][-1]["seconds"])
        return seconds

    result = measure({str(ranks): timer(ranks) for ranks in seen}, runs.rounds)
    require_same_count(*seen[1], *seen[2])
    names = list(seen[1][0]["ranks"][0]["phases"])
    print(table(["ranks", "seconds", "speed-up", "ceiling", *names],
                [[ranks, result.median(str(ranks)), result.speedup("1", str(ranks)),
                  result.ceiling if ranks == 2 else "",
                  *(statistics.median(phase(run, name) for run in seen[ranks]) for name in names)]
                 for ranks in seen]))


def memory(runs: Runs) -> None:
    rows = []
    for distribution in "uniform", "normal", "bubble":
        points = runs.input(distribution, runs.points)
        tool, one, eight = runs.run([SPECGEOM], points), runs.mpi(1, points), runs.mpi(8, points)
        require_same_count(tool, one, eight)
        peaks = [run["peak_memory_bytes"] for run in (tool, one, eight)]
        rows.append([distribution, *(round(peak / 1e6) for peak in peaks),
                     peaks[2] / min(peaks[:2]), max(column(eight, "points")),
                     max(column(eight, "halo_points")), max(column(eight, "bytes_sent")) / 1e6])
    print(table(["points", "specgeom (MB)", "1 rank (MB)", "8 ranks (MB)", "share", "own points",
                 "halo", "sent (MB)"], rows))


def borders(runs: Runs) -> None:
    """Counts only, so oversubscription does no harm. From 64 ranks on, some have all six faces."""
    rows = []
    for ranks in 2, 8, 64:
        stats = runs.mpi(ranks, runs.input("uniform", runs.points))
        halo = max(column(stats, "halo_points"))
        share = runs.points // ranks
        rows.append([ranks, share, max(column(stats, "border_points")), halo,
                     halo / share ** (2 / 3), max(column(stats, "bytes_sent")) / share])
    print(table(["ranks", "own points", "border", "halo", "halo / own^(2/3)",
                 "bytes sent / own"], rows))


def model(runs: Runs) -> None:
    """Two ranks with the projected share each give the cost of a level of the recursion."""
    points = runs.input("uniform", 2 * PROJECTED_SHARE)
    seen = [runs.mpi(2, points) for _ in range(runs.rounds)]

    def seconds(*names: str) -> float:
        return statistics.median(phase(run, *names) for run in seen)

    levels = round(math.log2(PROJECTED_RANKS))
    face = max(column(seen[0], "halo_points"))
    sent = BYTES_PER_POINT * (levels * PROJECTED_SHARE + FACES * face)
    messages = 4 * 2 * PROJECTED_RANKS
    own = seconds("triangulate", "extract")
    parts = [("triangulate, extract", own, 1), ("cut", seconds("cut"), levels),
             ("border, merge", seconds("border", "sieve", "merge"), levels),
             ("network (assumed)", sent / ASSUMED_BYTES_PER_SECOND
              + messages * ASSUMED_SECONDS_PER_MESSAGE, 1)]
    total = sum(once * times for _, once, times in parts)
    print(table(["part", "once (s)", "times", "projected (s)"],
                [[name, once, times, once * times] for name, once, times in parts]))
    print(f"\nA projection, not a measurement: {total:.1f} s for "
          f"{PROJECTED_RANKS * PROJECTED_SHARE:,} points on {PROJECTED_RANKS:,} ranks, "
          f"{PROJECTED_RANKS * own / total:.0f} times the throughput of one. Each rank sends "
          f"{sent / 1e6:.0f} MB; the halo of one face has {face:,} points.")


def main() -> None:
    parts = {part.__name__: part for part in (speed, memory, borders, model)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}")
    parser.add_argument("-n", type=int, default=4_000_000, help="points")
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part '{unknown.pop()}'")
    print(f"{arguments.n:,} points in 3D; {machine()}")
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.parts or parts:
            print(f"\n{name}\n")
            parts[name](Runs(Path(folder), arguments.n, arguments.rounds))


if __name__ == "__main__":
    main()
