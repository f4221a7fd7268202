#!/usr/bin/env python3
"""Times each of the papers' algorithms: sequential, speculated, parallelised by hand, and in CGAL.

Runs are interleaved. Times include sorting and allocation, and no file I/O. CGAL is the best of its
sequential and parallel variants, if it and TBB were installed when CMake last ran.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from delaunay import PEER_SETTINGS
from harness import BUILD, BenchmarkError, Command, Timer, machine, measure, table

ROUNDS = 5
# A short job varies more, so it gets as many rounds as fill SECONDS with its `none`.
SECONDS = 2.5
MOST_ROUNDS = 41


@dataclass(frozen=True)
class Algorithm:
    command: list[str]
    distribution: str
    dim: int
    hand_modes: list[str]
    paper: str
    peer_jobs: list[str]


ALGORITHMS = {
    "sort": Algorithm(["sort"], "uniform", 3, ["tasks"], "about 4.8 on 8 cores, in 2D",
                      ["sort-median", "sort-middle"]),
    "kdtree": Algorithm(["kdtree"], "uniform", 3, ["tasks"], "similar to the sort", ["kdtree"]),
    "boxes": Algorithm(["boxes"], "boxes", 3, ["tasks"], "over 6 on 8 cores", ["boxes"]),
    "brio": Algorithm(["delaunay"], "uniform", 3,
                      ["cell-locks", "vertex-locks", "improved-vertex-locks",
                       "shared-vertex-locks"], "7 on 8 cores", ["delaunay"]),
    "dag": Algorithm(["delaunay", "--algorithm", "dag"], "uniform", 2, ["batch", "circumcircle"],
                     "2.34 to 2.46 on 2 processors", ["delaunay"]),
    "divide": Algorithm(["delaunay", "--algorithm", "divide"], "uniform", 3, ["tasks"],
                        "on par with parallel CGAL on 16 cores", ["delaunay"]),
}


@dataclass(frozen=True)
class Bench:
    build: Path
    scratch: Path
    elements: int
    threads: int
    rounds: int | None
    with_cgal: bool

    def peers(self, algorithm: Algorithm, data: Path) -> dict[str, Command]:
        commands = {}
        for job in algorithm.peer_jobs if self.with_cgal else []:
            driver = self.build / "bench/peers" / (
                "delaunay_cgal" if job == "delaunay" else "searches_cgal")
            parallel = algorithm.dim == 3 and job != "sort-middle"
            for threads in [1, self.threads][:1 + parallel] if driver.exists() else []:
                commands[f"CGAL {job} on {threads}"] = Command(
                    [driver, data, threads], {**PEER_SETTINGS, "PEER_JOB": job})
        return commands

    def rows(self, name: str) -> list[list[object]]:
        algorithm, specgeom = ALGORITHMS[name], self.build / "bin/specgeom"
        data, out, stats = (self.scratch / file for file in ("in.npy", "out.npy", "stats.json"))
        Command([specgeom, "generate", algorithm.distribution, "-n", self.elements,
                 "--dim", algorithm.dim, "-o", data]).run()
        ours = {mode: Command([specgeom, *algorithm.command, data, "--parallel", mode,
                               "--threads", self.threads, "-o", out])
                for mode in ["none", "speculative", *algorithm.hand_modes]}
        peers = self.peers(algorithm, data)
        counts = {}

        def timer(label: str, command: Command) -> Timer:
            def run() -> float:
                Command([*command.argv, "--stats", stats], command.env).run()
                out.unlink(missing_ok=True)
                result = json.loads(stats.read_text())
                counts[label] = result["count"] or result["points"]
                return float(result["seconds"])
            return run

        timers = {label: timer(label, command) for label, command in (ours | peers).items()}
        rounds = self.rounds or min(max(math.ceil(SECONDS / timers["none"]()), ROUNDS), MOST_ROUNDS)
        times = measure(timers, rounds, self.threads)
        if len(set(counts.values())) > 1:
            raise BenchmarkError(f"the results of {name} differ in size: {counts}")

        def by_hand(mode: str) -> str:
            return f"{times.speedup('none', mode):.2f} `{mode}`"

        best, peer = min(ours, key=times.median), min(peers, key=times.median, default=None)
        first, *others = sorted(algorithm.hand_modes, key=times.median)
        rows: list[list[object]] = [
            [f"`{name}` {algorithm.dim}D", times.median("none"),
             times.speedup("none", "speculative"), by_hand(first), times.ceiling, algorithm.paper,
             times.median(peer) if peer else "", times.speedup(peer, best) if peer else "",
             rounds]]
        rows.extend(["", "", "", by_hand(mode), "", "", "", "", ""] for mode in others)
        return rows

    def container(self) -> str:
        cells = 10 * self.elements

        def timer(kind: str, threads: int) -> Timer:
            command = Command([self.build / "bench/container", cells, threads, kind])
            return lambda: float(command.run().stdout)

        kinds = ["container", "malloc"]
        times = measure({f"{kind} {threads}": timer(kind, threads) for kind in kinds
                         for threads in (1, self.threads)}, self.rounds or ROUNDS, self.threads)
        return table([f"{cells:,} cells", "ns an addition, 1 thread", "speed-up", "ceiling"],
                     [[kind, times.median(f"{kind} 1") / cells * 1e9,
                       times.speedup(f"{kind} 1", f"{kind} {self.threads}"), times.ceiling]
                      for kind in kinds])


def main() -> None:
    parts = [*ALGORITHMS, "container"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=parts, help="default: " + " ".join(parts))
    parser.add_argument("--build", type=Path, default=BUILD, help="the build directory")
    parser.add_argument("--elements", type=int, default=1_000_000)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--rounds", type=int,
                        help=f"default: {ROUNDS}, and up to {MOST_ROUNDS} for short jobs")
    parser.add_argument("--no-cgal", action="store_true")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error("no such part: " + ", ".join(sorted(unknown)))
    too_few_rounds = options.rounds is not None and options.rounds < 1
    if options.threads < 2 or too_few_rounds or options.elements < 100:
        parser.error("it takes at least two threads, one round and 100 elements")
    if not options.no_cgal:
        subprocess.run(["cmake", "--build", options.build, "--target", "cgal_peers"], check=True,
                       stdout=sys.stderr)

    print(f"{options.elements:,} elements, {options.threads} threads, medians; {machine()}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.build, Path(scratch), options.elements, options.threads,
                      options.rounds, not options.no_cgal)
        rows = [row for name in options.parts if name in ALGORITHMS for row in bench.rows(name)]
        if rows:
            print("\n" + table(["", "`none`, seconds", "speculative", "by hand", "ceiling",
                                "the paper, by hand", "CGAL, seconds", "our best over CGAL",
                                "rounds"], rows))
        if "container" in options.parts:
            print("\n" + bench.container())


if __name__ == "__main__":
    try:
        main()
    except (BenchmarkError, subprocess.CalledProcessError) as error:
        sys.exit(str(error))
