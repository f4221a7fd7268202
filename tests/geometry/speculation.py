"""The speculated loops give the bytes of the build without the pass, and really are speculated."""

import sys
import tempfile
import unittest
from pathlib import Path

from toolchain import run, run_reported, specloop

SPECGEOM = sys.argv.pop(1)


class Speculation(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.points = self.folder / "points.npy"
        self.result = self.folder / "result.npy"

    def specgeom(self, *words, settings=None):
        outcome = run_reported([SPECGEOM, *words], settings)
        self.assertEqual(outcome.ending, "exit 0", outcome.stderr)
        return outcome.loops

    def generate(self, distribution, count, dim):
        self.specgeom("generate", distribution, "-n", count, "--dim", dim, "-o", self.points)

    def compute(self, command, *words, settings=None):
        loops = self.specgeom(command, self.points, *words, "-o", self.result, settings=settings)
        return self.result.read_bytes(), loops

    def assert_speculated(self, source, command, *words, thread_counts=(2, 8)):
        """Returns the entries of the loops in `source` at the first thread count."""
        expected, loops = self.compute(command, *words, "--parallel", "none")
        self.assertEqual(loops, [])
        reports = []
        for threads in thread_counts:
            result, loops = self.compute(command, *words, "--threads", threads,
                                         settings=specloop(fallback="off"))
            self.assertTrue(result == expected, f"{threads} threads change the result")
            reports.append([loop for loop in loops if loop["location"].startswith(source)])
            for loop in reports[-1] if threads > 1 else []:
                self.assertEqual(loop["threads"], threads)
                self.assertGreater(loop["parallel_iterations"], loop["iterations"] / 2, loop)
        self.assertTrue(reports[0], f"no loop of {source} ran")
        self.assertTrue(self.compute(command, *words)[0] == expected, "defaults change the result")
        return reports[0]

    def assert_overlap(self, source, *words):
        """Whether chunks overlap is up to the system's scheduler, so this tries several times."""
        for _ in range(20):
            loops = self.compute(*words, "--threads", 2, settings=specloop(fallback="off"))[1]
            loop = next(loop for loop in loops if loop["location"].startswith(source))
            if (loop["speculative_iterations"] > loop["iterations"] / 10
                    and loop["squashes"] + loop["serializations"] < loop["chunks"] / 3):
                return
        self.fail(loop)

    def test_brio(self):
        for distribution, count, dim in [("uniform", 200000, 2), ("uniform", 60000, 3),
                                         ("grid", 100000, 2), ("grid", 30000, 3)]:
            with self.subTest(distribution=distribution, dim=dim):
                self.generate(distribution, count, dim)
                self.assert_speculated("lanes.c", "delaunay", thread_counts=(2, 1, 3, 64))
                self.specgeom("check", self.points, self.result)
                self.assert_overlap("lanes.c", "delaunay")

    def test_brio_with_conflicts_and_huge_cavities(self):
        for distribution, count, dim in [("kuzmin", 50000, 2), ("arc", 50000, 2),
                                         ("lines", 50000, 2), ("ellipsoid", 20000, 3),
                                         ("lines", 1200, 3), ("cluster", 2000, 4),
                                         ("grid", 243, 5)]:
            with self.subTest(distribution=distribution, dim=dim):
                self.generate(distribution, count, dim)
                self.assert_speculated("lanes.c", "delaunay")

    def test_jump_walk(self):
        words = "delaunay", "--algorithm", "jump-walk", "--anchors", 2000
        for distribution in "grid", "uniform":
            with self.subTest(distribution=distribution):
                self.generate(distribution, 30000, 2)
                self.assert_speculated("loop.c", *words, thread_counts=(2, 3, 8))
        self.assert_overlap("loop.c", *words, "--anchors", 10000)

    def test_sort(self):
        for distribution, dim in ("uniform", 2), ("kuzmin", 3), ("cluster", 5):
            with self.subTest(distribution=distribution):
                self.generate(distribution, 200000, dim)
                self.assert_speculated("hilbert.c", "sort")

    def test_portable_kernels_give_the_same_bytes(self):
        for distribution, dim in ("uniform", 2), ("grid", 2), ("bubble", 3), ("grid", 3):
            self.generate(distribution, 20000, dim)
            outputs = [run([SPECGEOM, "delaunay", self.points], {"GLIBC_TUNABLES": tunables})
                       for tunables in ("", "glibc.cpu.hwcaps=-AVX2")]
            self.assertEqual(outputs[0].ending, "exit 0")
            self.assertTrue(outputs[0].stdout == outputs[1].stdout, distribution)


if __name__ == "__main__":
    unittest.main()
