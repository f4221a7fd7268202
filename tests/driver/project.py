"""A small two-file project in a scratch folder, for tests to build in different ways."""

import shutil
import tempfile
import unittest
from pathlib import Path

from toolchain import CC, CLANG, build, run, run_reported, specloop

SAMPLE = Path(__file__).resolve().parent / "sample"
FORCED = specloop(threads=2, fallback="off", chunk=4)
TRIPS = 400


class ProjectTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name) / "a project"
        shutil.copytree(SAMPLE, self.folder)

    def write(self, name, text):
        (self.folder / name).write_text(text)

    def edit(self, name, old, new):
        text = (self.folder / name).read_text()
        self.assertIn(old, text)
        self.write(name, text.replace(old, new))

    def line_of(self, name, fragment):
        lines = (self.folder / name).read_text().splitlines()
        return next(number for number, line in enumerate(lines, 1) if fragment in line)

    def command(self, *argv, **options):
        """Runs a command that must succeed, and returns its standard error."""
        return build(*argv, cwd=self.folder, **options)

    def cc(self, *arguments):
        return self.command(CC, *arguments)

    def try_cc(self, *arguments, **options):
        return run([CC, *arguments], cwd=self.folder, **options)

    def build_sample(self, *flags):
        return self.cc("-O2", *flags, "main.c", "fill.c", "mix.c", "-o", "program")

    def execute(self, settings, *arguments, program="program"):
        return run_reported([self.folder / program, *arguments], settings, cwd=self.folder)

    def sequential(self, *arguments):
        if not (self.folder / "sequential").exists():
            self.command(CLANG, "-w", "main.c", "fill.c", "mix.c", "-o", "sequential")
        return self.execute({}, *arguments, program="sequential")

    def assert_speculates(self, program="program", settings=FORCED):
        """The sequential result, with overlap. A loaded machine may need longer iterations."""
        for rounds in (4000, 4000, 16000, 16000, 64000, 64000, 256000, 256000):
            outcome = self.execute(settings, TRIPS, rounds, program=program)
            self.assertEqual(outcome, self.sequential(TRIPS, rounds))
            self.assertEqual(len(outcome.loops), 1)
            loop = outcome.loops[0]
            if loop["speculative_iterations"] >= TRIPS / 10 and not loop["serializations"]:
                return loop
        self.fail(f"iterations never overlapped: {loop}")
