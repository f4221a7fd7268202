"""Runs specgeom on arrays."""

import json
import os
import tempfile
import unittest
from pathlib import Path

import numpy as np
from toolchain import ROOT, run, run_reported

SPECGEOM = os.environ.get("TEST_SPECGEOM", str(ROOT / "build/bin/specgeom"))
THREADS = (1, 2, 3, 8)
# Without this, small inputs and busy machines would mostly test the sequential loop.
SPECULATE = {"SPECLOOP_FALLBACK": "off"}


def sorted_rows(rows):
    return rows[np.lexsort(rows.T[::-1])]


class ToolTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.random = np.random.default_rng(1)

    def save(self, name, array):
        path = self.folder / f"{name}.npy"
        np.save(path, np.asarray(array, dtype=float))
        return path

    def generate(self, distribution, count, dim):
        return self.result("generate", distribution, "-n", count, "--dim", dim)

    def succeed(self, *arguments, runner=run):
        outcome = runner([SPECGEOM, *arguments], SPECULATE)
        self.assertEqual(outcome.ending, "exit 0", f"{arguments}: {outcome.stderr}")
        return outcome

    def result(self, *arguments):
        self.succeed(*arguments, "-o", self.folder / "out.npy")
        return np.load(self.folder / "out.npy")

    def stats(self, *arguments):
        self.result(*arguments, "--stats", self.folder / "stats.json")
        return json.loads((self.folder / "stats.json").read_text())

    def loops(self, *arguments):
        return self.succeed(*arguments, "-o", self.folder / "out.npy", runner=run_reported).loops

    def assert_fails(self, status, message, *arguments):
        outcome = run([SPECGEOM, *arguments])
        self.assertEqual(outcome.ending, f"exit {status}", outcome.stderr)
        self.assertRegex(outcome.stderr, message)
        self.assertEqual(outcome.stdout, "")

    def assert_same(self, found, expected, what):
        self.assertEqual(found.shape, expected.shape, what)
        self.assertTrue(np.array_equal(found, expected), what)

    def every_mode(self, *arguments, threads=THREADS):
        """Checks that speculation gives the bytes of `none`. Returns those, and each of `tasks`."""
        plain = self.result(*arguments, "--parallel", "none")
        for count in threads:
            self.assert_same(self.result(*arguments, "--threads", count), plain,
                             f"speculative on {count} threads")
        return [plain] + [self.result(*arguments, "--parallel", "tasks", "--threads", count)
                          for count in threads]
