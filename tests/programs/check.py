"""Compares whole programs with their sequential builds, and checks what their reports show.

A program's opening comment holds directives, which docs/testing.md lists.
"""

import argparse
import itertools
import re
import sys
import tempfile
from pathlib import Path

from toolchain import CC, CLANG, build, describe, run, run_reported, specloop

HERE = Path(__file__).resolve().parent
DIRECTIVES = "ALWAYS ARGUMENTS ENDS FLAGS FOREIGN MATRIX SETTINGS SHOWS WARNS WITH".split()

# Shorthands for conditions. The oldest chunk runs through the window even if all others fail, so
# only commits from private buffers prove that iterations overlapped.
TERMS = {
    "parallel": "iterations > 0 and parallel_iterations >= 0.9 * iterations",
    "overlapped": "parallel and speculative_iterations >= 0.1 * iterations",
    "speculated": "overlapped and squashes <= 0.1 * chunks and serializations <= 0.1 * chunks",
}

UNFORCED = [specloop(threads=1), specloop(threads=2)]
QUICK = UNFORCED + [
    specloop(threads=2, fallback="off"),
    specloop(threads=2, fallback="off", chunk=1, marks="on"),
    specloop(threads=2, fallback="off", chunk=1, marks="off", window=8),
    specloop(threads=2, fallback="off", chunk=64, marks="off", noise=1),
    specloop(threads=3, fallback="off", chunk=7, marks="on", noise=2, bind="none"),
    specloop(threads=8, fallback="off", chunk=3, marks="off"),
]
FULL = [specloop(threads=threads, fallback="off", chunk=chunk, marks=marks)
        for threads in (1, 2, 3, 8, 64) for chunk in (1, 7, 64) for marks in ("on", "off")]
MATRICES = {"": QUICK, "full": QUICK + FULL, "unforced": UNFORCED}

# Whether threads overlap is up to the scheduler, so SHOWS gets several runs with ever longer
# iterations. An engine that cannot show the condition fails them all.
EFFORTS = [4] * 3 + [8, 16, 32] * 3 + [64, 128] * 4


def holds(condition, loop):
    names = dict(loop)
    for term, meaning in TERMS.items():
        names[term] = eval(meaning, names)
    return eval(condition, names)


def expect(condition, message):
    if not condition:
        raise AssertionError(message)


class Program:
    def __init__(self, source, extra, folder):
        self.source = source
        self.folder = Path(folder)
        text = source.read_text()
        lines = re.findall(r"^ \* ([A-Z]{4,}(?: \d+)?: .*?)(?: \*/)?$", text, re.M) + extra
        self.directives = [re.fullmatch(r"(\w+) ?(\d*): (.*)", line).groups() for line in lines]
        for name, _, _ in self.directives:
            expect(name in DIRECTIVES, f"unknown directive {name}")
        expect(any(map(self.words, ("ALWAYS", "SHOWS", "WARNS"))), "the program expects nothing")
        self.loop_lines = [number + 1 for number, line in enumerate(text.splitlines(), 1)
                           if line.startswith("#pragma specloop")]

    def words(self, name):
        return [word for key, _, text in self.directives if key == name for word in text.split()]

    def conditions(self, name):
        return [(number, text) for key, number, text in self.directives if key == name]

    def compile(self, compiler, variant, flags):
        """Both variants get one base name, which a failed assert prints."""
        program = self.folder / variant / "program"
        program.parent.mkdir()
        objects = [self.folder / (name + ".o") for name in self.words("FOREIGN")]
        for target in objects:
            if not target.exists():
                build("gcc", "-O2", "-c", HERE / "parts" / target.stem, "-o", target)
        diagnostics = build(compiler, "-O2", *self.words("FLAGS"), *flags, f"-I{HERE}", self.source,
                            *(HERE / "parts" / name for name in self.words("WITH")), *objects,
                            "-o", program, "-pthread", "-lm")
        return [program, *self.words("ARGUMENTS")], diagnostics

    def satisfied(self, condition, loops):
        """A numbered condition is about the file's n-th pragma, any other about all loops."""
        number, text = condition
        if number:
            place = f"{self.source.name}:{self.loop_lines[int(number) - 1]}"
            loops = [loop for loop in loops if loop["location"].endswith(place)]
        elif len(loops) < len(self.loop_lines):
            return False
        return bool(loops) and all(holds(text, loop) for loop in loops)

    def compare(self, settings, expected):
        outcome = run_reported(self.speculated, settings)
        expect(outcome == expected, f"with {describe(settings)}:\n{outcome.difference(expected)}")
        if settings.get("SPECLOOP_FALLBACK") == "off" and settings["SPECLOOP_THREADS"] != 1:
            for condition in self.conditions("ALWAYS"):
                expect(self.satisfied(condition, outcome.loops),
                       f"with {describe(settings)}, not {condition}: {outcome.loops}")
        return outcome.loops

    def check_results(self):
        expected = run(self.sequential)
        ending = " ".join(self.words("ENDS")) or "exit 0"
        expect(expected.ending == ending and expected.stdout,
               f"the sequential build must print and end with {ending}: {expected}")
        matrix = MATRICES["".join(self.words("MATRIX"))]
        for settings, effort in zip(matrix, itertools.cycle([2, 0, 1])):
            self.compare({**settings, "TEST_EFFORT": effort}, expected)

    def check_shown(self):
        # A program that crashes leaves no report, so it is told to survive.
        chosen = dict(word.split("=") for word in self.words("SETTINGS"))
        fixed = {"TEST_SURVIVE": 1, **specloop(**chosen)}
        expected = run(self.sequential, fixed)
        pending = self.conditions("SHOWS")
        for effort, threads in zip(EFFORTS, itertools.cycle([2, 3])):
            settings = {**specloop(threads=threads, chunk=4, fallback="off"), **fixed}
            if settings["SPECLOOP_CHUNK"] == "adaptive":
                del settings["SPECLOOP_CHUNK"]
            loops = self.compare({**settings, "TEST_EFFORT": effort}, expected)
            pending = [condition for condition in pending if not self.satisfied(condition, loops)]
            if not pending:
                return
        expect(False, f"no run showed {pending}; the last gave {loops}")

    def check(self, flags):
        self.sequential, _ = self.compile(CLANG, "sequential", flags)
        self.speculated, diagnostics = self.compile(CC, "speculated", flags)
        warning = " ".join(self.words("WARNS"))
        expect(re.search("warning: .*" + warning, diagnostics) if warning else not diagnostics,
               f"expected {warning or 'no'} warning, and got:\n{diagnostics}")
        self.check_results()
        self.check_shown()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="+", type=Path)
    parser.add_argument("--directive", action="append", default=[])
    parser.add_argument("--flags", default="", help="more compiler flags, as in --flags=-O0")
    options = parser.parse_args()
    status = 0
    for source in options.sources:
        with tempfile.TemporaryDirectory() as folder:
            try:
                Program(source, options.directive, folder).check(options.flags.split())
            except AssertionError as failure:
                print(f"FAILED {source}: {failure}", flush=True)
                status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
