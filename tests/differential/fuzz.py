"""Compares random loop programs with their sequential builds, under many settings.

A seed fixes its program, compiler flags and settings, so `--seed S --count 1` repeats a failure.
"""

import argparse
import itertools
import random
import re
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from generate import sources
from toolchain import CC, CLANG, build, describe, run, run_reported, specloop

HERE = Path(__file__).resolve().parent
BATCH = 20  # programs that share an executable, and with it flags and settings
FLAGS = ["-O2", "-O0", "-O3 -march=native", "-O1", "-O2 -g -fPIC", "-O3", "-Os",
         "-O2 -fno-strict-aliasing"]
SANITIZE = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


def settings_for(batch):
    """The defaults, then every pairing of a thread count with a way to detect conflicts."""
    choose = random.Random(batch).choice
    yield specloop(threads=2)
    for threads, marks in itertools.product([2, choose([3, 4, 8])], ["on", "off"]):
        settings = specloop(threads=threads, marks=marks, fallback="off",
                            chunk=choose([1, 1, 2, 3, 7, 16, 64]),
                            window=choose([threads, threads + 1, 2 * threads, 32]),
                            noise=choose([None, batch + 1]))
        yield {name: value for name, value in settings.items() if value is not None}


def culprits(outcome, expected):
    """The seeds whose output differs; after a crash, the one that was running."""
    def sections(text):
        pieces = re.split(r"\n== (\d+)\n", text)
        return dict(zip(pieces[1::2], pieces[2::2]))

    wanted = sections(expected.stdout)
    return [seed for seed, text in sections(outcome.stdout).items() if text != wanted.get(seed)]


def check(seeds, folder, options):
    """Raises AssertionError on a difference, and otherwise returns counts of what happened."""
    batch = seeds[0] // BATCH
    for name, text in sources(seeds).items():
        (folder / name).write_text(text)
    flags = FLAGS[batch % len(FLAGS)]
    arguments = [*flags.split(), f"-I{HERE}", folder / "main.c", folder / "other.c", "-lm"]
    build(CLANG, *arguments, *SANITIZE * options.sanitize, "-O0", "-w", "-o", folder / "sequential")
    expected = run([folder / "sequential"], {"TEST_EFFORT": 0})
    assert expected.ending == "exit 0", f"the generator is at fault: {expected.stderr}"
    if options.sanitize:
        return Counter(programs=len(seeds))
    build(CC, *arguments, "-w", "-o", folder / "speculated")

    counts, overlapped = Counter(programs=len(seeds)), set()

    def compare(settings):
        outcome = run_reported([folder / "speculated"], settings)
        assert outcome == expected, (f"seeds {culprits(outcome, expected)}, {flags}, "
                                     f"{describe(settings)}:\n{outcome.difference(expected)}")
        counts["runs"] += len(seeds)
        for loop in outcome.loops:
            counts.update({key: loop[key] for key in ("iterations", "speculative_iterations",
                                                      "squashes", "forwards", "serializations")})
            if loop["speculative_iterations"]:
                overlapped.add(loop["location"])

    for settings, effort in zip(settings_for(batch), itertools.cycle([0, 1, 1])):
        compare({**settings, "TEST_EFFORT": effort})
    # Equal results prove nothing unless iterations overlapped. On a loaded machine that takes
    # longer ones.
    for effort in (2, 4, 8, 16, 32, 64):
        if len(overlapped) < len(seeds) // 2:
            compare({**specloop(threads=2, chunk=2, fallback="off"), "TEST_EFFORT": effort})
    assert len(overlapped) >= len(seeds) // 2, f"only {len(overlapped)} loops were speculated"
    counts["loops that committed speculative iterations"] = len(overlapped)
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=BATCH)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--keep", type=Path, help="a folder to leave sources and executables in")
    parser.add_argument("--sanitize", action="store_true",
                        help="check the generator instead: run its programs under ASan and UBSan")
    options = parser.parse_args()

    def attempt(seeds):
        with tempfile.TemporaryDirectory() as scratch:
            folder = options.keep / str(seeds[0]) if options.keep else Path(scratch)
            folder.mkdir(parents=True, exist_ok=True)
            try:
                return check(seeds, folder, options)
            except AssertionError as failure:
                print(f"FAILED --seed {seeds[0]} --count {len(seeds)}: {failure}", flush=True)
                return Counter({"failed batches": 1})

    seeds = range(options.seed, options.seed + options.count)
    batches = [list(group) for _, group in itertools.groupby(seeds, lambda seed: seed // BATCH)]
    with ThreadPoolExecutor(options.jobs) as pool:
        total = sum(pool.map(attempt, batches), Counter())
    for name, count in total.items():
        print(f"{count:>12,} {name}")
    return 1 if total["failed batches"] else 0


if __name__ == "__main__":
    sys.exit(main())
