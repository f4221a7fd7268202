#!/usr/bin/env python3
"""Sweeps threads, chunk size, window and policy, and writes sweep.csv and SVG plots.

Each setting is varied in turn, with the others at their defaults and the most threads; --cross runs
every combination instead. Speed-ups are over the build without the pass, in interleaved runs.
"""

import argparse
import csv
import itertools
import os
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from chart import line_chart
from harness import BUILD, BenchmarkError, machine, measure, table
from subjects import Subject, numbers, parse_subjects, subject

POLICIES: dict[str, dict[str, str]] = {
    "default": {},
    "meseta": {"schedule": "meseta"},
    "no-marks": {"marks": "off"},
    "marks": {"marks": "on"},
    "inclusive": {"marks": "on", "squash": "inclusive"},
    "no-forward": {"marks": "on", "forward": "off"},
}
DEFAULT = "default"
Point = dict[str, object]


def choose_points(axes: Mapping[str, Sequence[object]], cross: bool) -> list[Point]:
    if cross:
        return [dict(zip(axes, values)) for values in itertools.product(*axes.values())]
    base = {axis: values[0] for axis, values in axes.items()}
    return [base, *({**base, axis: value} for axis, values in axes.items() for value in values[1:])]


def settings_of(point: Point, fallback: str) -> Point:
    chosen = {axis: value for axis, value in point.items() if axis != "policy" and value != DEFAULT}
    if "chunk" not in chosen:
        chosen["schedule"] = "adaptive"  # even where a loop's pragma gives a size
    return {**chosen, **POLICIES[str(point["policy"])], "fallback": fallback}


def sweep(program: Subject, points: Sequence[Point], options: argparse.Namespace) -> list[Point]:
    """A row of figures for each point. The counts come from one more run, with a report."""
    settings = [settings_of(point, options.fallback) for point in points]
    timers = {str(index): program.timer(each) for index, each in enumerate(settings)}
    result = measure({"none": program.baseline(), **timers}, options.rounds, max(options.threads))
    return [{**point, **program.totals(each), "seconds": round(result.median(name), 6),
             "speedup": round(result.speedup("none", name), 3), "ceiling": round(result.ceiling, 2)}
            for name, point, each in zip(timers, points, settings)]


def along(axis: str, results: Sequence[tuple[Point, float]]) -> dict[str, float]:
    """The speed-ups of the points that differ from the first in nothing but this axis."""
    base = results[0][0]
    return {str(point[axis]): speedup for point, speedup in results
            if {**point, axis: base[axis]} == base}


def duel(program: Subject, fixed: Mapping[str, float], base: Point,
         options: argparse.Namespace) -> list[object]:
    """Times `adaptive` afresh beside the two best fixed sizes: the best of many noisy figures is
    partly luck."""
    best = sorted(set(fixed) - {DEFAULT}, key=lambda chunk: -fixed[chunk])[:2]
    timers = {chunk: program.timer(settings_of({**base, "chunk": chunk}, options.fallback))
              for chunk in [DEFAULT, *best]}
    result = measure(timers, options.duel_rounds, max(options.threads))
    winner = min(best, key=lambda chunk: result.speedup(chunk, DEFAULT))
    return [result.median(DEFAULT), int(winner), result.median(winner),
            result.speedup(winner, DEFAULT)]


def main() -> None:
    cpus = len(os.sched_getaffinity(0))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=numbers,
                        default=[*(2**i for i in range((cpus - 1).bit_length())), cpus])
    parser.add_argument("--chunks", type=numbers, default=[1, 4, 16, 64, 256, 1024, 4096])
    parser.add_argument("--windows", type=numbers, default=[cpus, 4 * cpus])
    parser.add_argument("--policies", type=lambda text: text.split(","), default=list(POLICIES),
                        help="of " + ", ".join(POLICIES))
    parser.add_argument("--only", choices=["threads", "chunk", "window", "policy"],
                        help="vary this alone")
    parser.add_argument("--duel-rounds", type=int, default=7,
                        help="of adaptive against the best fixed sizes; 0 for none")
    parser.add_argument("--cross", action="store_true")
    parser.add_argument("--fallback", choices=["on", "off"], default="on")
    parser.add_argument("--out", type=Path, default=BUILD / "sweep", help="a folder")
    options = parse_subjects(parser)
    if unknown := set(options.policies) - set(POLICIES):
        parser.error("no such policy: " + ", ".join(sorted(unknown)))
    axes: dict[str, list[object]] = {
        "threads": sorted(options.threads, reverse=True),
        "chunk": [DEFAULT, *options.chunks],
        "window": [DEFAULT, *options.windows],
        "policy": [*dict.fromkeys([DEFAULT, *options.policies])],
    }
    axes = {axis: values if options.only in (None, axis) else values[:1]
            for axis, values in axes.items()}
    points = choose_points(axes, options.cross)

    options.out.mkdir(parents=True, exist_ok=True)
    results, duels = {}, []
    with tempfile.TemporaryDirectory() as scratch, (options.out / "sweep.csv").open("w") as file:
        writer = csv.writer(file)
        for name in options.names:
            program = subject(name, options, Path(scratch))
            rows = sweep(program, points, options)
            if not file.tell():
                writer.writerow(["name", *rows[0]])
            writer.writerows([name, *row.values()] for row in rows)
            file.flush()
            results[name] = [(point, float(str(row["speedup"])))
                             for point, row in zip(points, rows)]
            if len(axes["chunk"]) > 1 and options.duel_rounds > 0:
                fixed = along("chunk", results[name])
                duels.append([f"`{name}`", *duel(program, fixed, points[0], options)])

    caption = f"Measured, median of {options.rounds}; {machine()}"
    axes["threads"].reverse()
    for axis, values in axes.items():
        if len(values) > 1:
            lines = {name: along(axis, each) for name, each in results.items()}
            (options.out / f"{axis}.svg").write_text(
                line_chart(f"Speed-up by {axis}", [str(value) for value in values], lines, caption))
    print(f"{caption}. The figures and plots are in {options.out}.")
    if duels:
        print("\n" + table(["", "adaptive, s", "best fixed size", "its time, s",
                            "adaptive's speed over it"], duels))


if __name__ == "__main__":
    try:
        main()
    except BenchmarkError as error:
        sys.exit(str(error))
