#!/usr/bin/env python3
"""Times Delaunay triangulation in interleaved runs, and prints Markdown tables.

  peers          against --parallel none, CGAL, HXT and Qhull; also draws the chart
  distributions  the time a simplex, and the speed-up, on each distribution
  scaling        the time a point at ten times the size
  jump-walk      the paper's algorithm with 20,000 anchors
  paper          the same at the paper's ten million points, in chunks of 20; run once

Times include sorting and allocation, and no file I/O. The peers are those of the packages in
scripts/packages/bench.txt that were installed when CMake last ran.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from chart import Bar, bar_chart
from harness import BUILD, BenchmarkError, Command, Measurement, Timer, machine, measure, table

# Huge pages for malloc and TBB's allocator, and threads that stay put, as ours have.
PEER_SETTINGS = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1", "TBB_MALLOC_USE_HUGE_PAGES": "1",
                 "OMP_PROC_BIND": "true"}


@dataclass(frozen=True)
class Race:
    times: Measurement
    simplices: Mapping[str, int]
    peak_bytes: Mapping[str, int]


@dataclass(frozen=True)
class Bench:
    build: Path
    scratch: Path
    points: int
    threads: int
    rounds: int
    dims: list[int]
    peers: list[str]
    chart: Path

    def generate(self, distribution: str, count: int, dim: int) -> Path:
        path = self.scratch / f"{distribution}-{count}-{dim}.npy"
        if not path.exists():
            Command([self.build / "bin/specgeom", "generate", distribution, "-n", count,
                     "--dim", dim, "-o", path]).run()
        return path

    def ours(self, points: Path, threads: int | None, *options: object,
             env: Mapping[str, str] | None = None) -> Command:
        """With no threads, the build without the pass."""
        mode = ["--threads", threads] if threads else ["--parallel", "none"]
        return Command([self.build / "bin/specgeom", "delaunay", points, *mode, *options,
                        "-o", self.scratch / "simplices.npy"], env or {})

    def peer(self, name: str) -> Path:
        return self.build / "bench/peers" / f"delaunay_{name.lower()}"

    def race(self, commands: Mapping[str, Command], rounds: int | None = None) -> Race:
        simplices: dict[str, int] = {}
        peak_bytes: dict[str, int] = {}
        path = self.scratch / "stats.json"

        def timer(name: str, command: Command) -> Timer:
            def run() -> float:
                Command([*command.argv, "--stats", path], command.env).run()
                (self.scratch / "simplices.npy").unlink(missing_ok=True)
                stats = json.loads(path.read_text())
                simplices[name] = stats["count"]
                peak_bytes[name] = max(peak_bytes.get(name, 0), stats["peak_memory_bytes"])
                return float(stats["seconds"])
            return run

        timers = {name: timer(name, command) for name, command in commands.items()}
        return Race(measure(timers, rounds or self.rounds, self.threads), simplices, peak_bytes)


def on_threads(name: str, threads: int) -> str:
    return f"{name}, {threads} thread{'s' * (threads > 1)}"


def peers(bench: Bench) -> str:
    subprocess.run(["cmake", "--build", bench.build, "--target", "delaunay_peers"], check=True,
                   stdout=sys.stderr)
    installed = [name for name in bench.peers if bench.peer(name).exists()]
    sections = [f"{name} is not installed." for name in bench.peers if name not in installed]
    panels = {}
    for dim in bench.dims:
        points = bench.generate("uniform", bench.points, dim)
        ours = on_threads("specgeom", bench.threads)
        commands = {ours: bench.ours(points, bench.threads),
                    "specgeom, --parallel none": bench.ours(points, None)}
        parallel = [bench.threads, 1] if dim == 3 else []
        thread_counts = {"HXT": parallel, "CGAL": parallel or [1], "Qhull": [1]}
        commands |= {on_threads(name, threads):
                     Command([bench.peer(name), points, threads], PEER_SETTINGS)
                     for name in installed for threads in thread_counts[name]}
        race = bench.race(commands)
        for name, count in race.simplices.items():
            # Qhull is not exact, and may merge a few points that are nearly on one sphere.
            if abs(count - race.simplices[ours]) > (count / 1000 if "Qhull" in name else 0):
                raise BenchmarkError(f"{name} has {count} simplices, not {race.simplices[ours]}")
        title = f"{bench.points:,} uniform points in {dim}D"
        panels[title] = [Bar(name, race.times.median(name), name.startswith("specgeom"))
                         for name in commands]
        sections += [f"{title}; ceiling {race.times.ceiling:.2f}",
                     table(["", "seconds", "times ours", "peak bytes a point"],
                           [[name, race.times.median(name), race.times.speedup(name, ours),
                             race.peak_bytes[name] // bench.points] for name in commands])]
    bench.chart.write_text(bar_chart(panels, f"Median of {bench.rounds} runs; {machine()}"))
    return "\n\n".join([*sections, f"The chart is in {bench.chart}."])


def distributions(bench: Bench) -> str:
    names = ["uniform", "normal", "kuzmin", "cluster", "bubble", "grid", "ellipsoid", "lines",
             "arc"]
    rows: list[list[object]] = []
    for dim in bench.dims:
        # In 3D these two have far more than linearly many simplices.
        fewer = {"lines": 250, "arc": 10} if dim == 3 else {}
        counts = {name: max(bench.points // fewer.get(name, 1), 10) for name in names}
        commands = {}
        for name in names:
            points = bench.generate(name, counts[name], dim)
            commands[name] = bench.ours(points, bench.threads)
            commands[f"{name} none"] = bench.ours(points, None)
        race = bench.race(commands)
        rows += [[f"{dim}D `{name}`", counts[name], race.simplices[name], race.times.median(name),
                  race.times.speedup(name, "uniform") * race.simplices["uniform"]
                  / race.simplices[name], race.times.speedup(f"{name} none", name),
                  race.times.ceiling] for name in names]
    return table(["", "points", "simplices", "seconds", "time a simplex, over uniform's",
                  "speed-up", "ceiling"], rows)


def scaling(bench: Bench) -> str:
    rows: list[list[object]] = []
    for dim in bench.dims:
        small, large = (bench.generate("uniform", bench.points * k, dim) for k in (1, 10))
        race = bench.race({"small": bench.ours(small, bench.threads),
                           "large": bench.ours(large, bench.threads),
                           "none": bench.ours(large, None)})
        rows.append([f"{dim}D", 10 * bench.points, race.times.median("large"),
                     race.times.speedup("large", "small") / 10,
                     race.peak_bytes["large"] // (10 * bench.points),
                     race.times.speedup("none", "large"), race.times.ceiling])
    return table(["", "points", "seconds", f"time a point, over that at {bench.points:,}",
                  "peak bytes a point", "speed-up", "ceiling"], rows)


def time_jump_walk(bench: Bench, count: int, thread_counts: list[int], rounds: int,
                   env: Mapping[str, str]) -> str:
    points = bench.generate("uniform", count, 2)
    options = "--algorithm", "jump-walk", "--anchors", 20000
    commands = {on_threads("speculative", threads): bench.ours(points, threads, *options, env=env)
                for threads in thread_counts}
    times = bench.race({"none": bench.ours(points, None, *options), **commands}, rounds).times
    return table([f"jump-walk, {count:,} points", "seconds", "speed-up", "ceiling"],
                 [[name, times.median(name), times.speedup("none", name), times.ceiling]
                  for name in times.samples])


def jump_walk(bench: Bench) -> str:
    return time_jump_walk(bench, bench.points // 2, [1, bench.threads], bench.rounds, {})


def paper(bench: Bench) -> str:
    return time_jump_walk(bench, 10 * bench.points, [bench.threads], 1, {"SPECLOOP_CHUNK": "20"})


def main() -> None:
    parts: dict[str, Callable[[Bench], str]] = {
        "peers": peers, "distributions": distributions, "scaling": scaling,
        "jump-walk": jump_walk, "paper": paper}
    all_peers = ["HXT", "CGAL", "Qhull"]
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=["peers"], help="default: peers")
    parser.add_argument("--build", type=Path, default=BUILD, help="the build directory")
    parser.add_argument("--points", type=int, default=1_000_000, help="scales every part")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--dims", type=int, nargs="+", choices=[2, 3], default=[3, 2])
    parser.add_argument("--peers", nargs="*", choices=all_peers, default=all_peers)
    parser.add_argument("--chart", type=Path, help="default: delaunay.svg in the build directory")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error("no such part: " + ", ".join(sorted(unknown)))
    if options.threads < 2 or options.rounds < 1 or options.points < 100:
        parser.error("it takes at least two threads, one round and 100 points")

    print(f"Median of {options.rounds}, {options.threads} threads; {machine()}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.build, Path(scratch), options.points, options.threads, options.rounds,
                      options.dims, options.peers, options.chart or options.build / "delaunay.svg")
        for part in options.parts:
            print("\n" + parts[part](bench), flush=True)


if __name__ == "__main__":
    try:
        main()
    except (BenchmarkError, subprocess.CalledProcessError) as error:
        sys.exit(str(error))
