"""The examples and the geometry workloads under one name each, for benchmarks of the runtime."""

import argparse
import json
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import BUILD, ROOT, Command, Timer

EXAMPLES = sorted(source.stem for source in (ROOT / "examples").glob("*.c"))
WORKLOADS = {
    "brio-2d": (["delaunay"], "uniform", 2),
    "brio-3d": (["delaunay"], "uniform", 3),
    "jump-walk": (["delaunay", "--algorithm", "jump-walk"], "uniform", 2),
    "dag": (["delaunay", "--algorithm", "dag"], "uniform", 2),
    "divide": (["delaunay", "--algorithm", "divide"], "uniform", 3),
    "sort": (["sort"], "uniform", 3),
    "kdtree": (["kdtree"], "uniform", 3),
    "boxes": (["boxes"], "boxes", 3),
}


def variables(settings: Mapping[str, object]) -> dict[str, str]:
    """{"threads": 2} is {"SPECLOOP_THREADS": "2"}."""
    return {"SPECLOOP_" + name.upper(): str(value) for name, value in settings.items()}


def numbers(text: str) -> list[int]:
    """An argument such as 1,2,4."""
    return [int(word) for word in text.split(",")]


@dataclass(frozen=True)
class Subject:
    """A speculated program, and the same source built without the pass."""

    build: Path
    speculated: Sequence[object]
    sequential: Sequence[object]
    has_stats: bool

    def _timer(self, command: Command) -> Timer:
        return command.stats_seconds if self.has_stats else command.seconds

    def baseline(self) -> Timer:
        return self._timer(Command(self.sequential))

    def timer(self, settings: Mapping[str, object]) -> Timer:
        return self._timer(Command(self.speculated, variables(settings)))

    def totals(self, settings: Mapping[str, object], cpu: int | None = None) -> dict[str, float]:
        """Runs once, perhaps on one CPU, and sums the report's figures over the loops."""
        pinning = [] if cpu is None else ["taskset", "--cpu-list", cpu]
        loops = Command([*pinning, *self.speculated], variables(settings)).report()
        keys = ["seconds", "iterations", "parallel_iterations", "chunks", "violations", "squashes"]
        return {key: sum(loop[key] for loop in loops) for key in keys}

    def replay(self, trace: Path, settings: Mapping[str, object],
               threads: Sequence[int]) -> list[Any]:
        """The loops of `specloop predict`, the longest first."""
        answer = Command([self.build / "bin/specloop", "predict", trace, "--json", "--threads",
                          ",".join(map(str, threads))], variables(settings)).run().stdout
        return sorted(json.loads(answer)["loops"],
                      key=lambda loop: -float(loop["sequential_seconds"]))

    def predict(self, settings: Mapping[str, object], threads: Sequence[int]) -> list[Any]:
        """Traces one run, and replays it."""
        with tempfile.NamedTemporaryFile(suffix=".trace") as trace:
            Command(self.speculated, variables({**settings, "trace": trace.name})).run()
            return self.replay(Path(trace.name), {}, threads)


def workload(build: Path, scratch: Path, command: Sequence[object], distribution: str, dim: int,
             points: int) -> Subject:
    """Its input replaces that of the last workload in the scratch folder."""
    specgeom, data = build / "bin/specgeom", scratch / "in.npy"
    Command([specgeom, "generate", distribution, "-n", points, "--dim", dim, "-o", data]).run()
    argv = [specgeom, *command, data, "-o", scratch / "out.npy"]
    return Subject(build, argv, [*argv, "--parallel", "none"], True)


def subject(name: str, options: argparse.Namespace, scratch: Path) -> Subject:
    if name in WORKLOADS:
        return workload(options.build, scratch, *WORKLOADS[name], options.points)
    program = options.build / "examples" / name
    return Subject(options.build, [program], [f"{program}-none"], False)


def parse_subjects(parser: argparse.ArgumentParser, rounds: int = 3) -> argparse.Namespace:
    """Adds the arguments that choose subjects, and parses the command line."""
    known = [*EXAMPLES, *WORKLOADS]
    parser.add_argument("names", nargs="*", default=known, help="of " + ", ".join(known))
    parser.add_argument("--build", type=Path, default=BUILD, help="the build directory")
    parser.add_argument("--points", type=int, default=1_000_000, help="for the workloads")
    parser.add_argument("--rounds", type=int, default=rounds)
    options = parser.parse_args()
    if unknown := set(options.names) - set(known):
        parser.error("no such benchmark: " + ", ".join(sorted(unknown)))
    if options.rounds < 1:
        parser.error("it takes at least one round")
    return options
