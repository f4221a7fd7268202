"""Whatever goes wrong, every rank ends, one message says why, and no output changes."""

import gzip
import os
import signal
import subprocess
import time
import unittest

import numpy as np
from mpi_case import MPIRUN, SPECGEOM_MPI, MpiCase

COMMAND = ["delaunay", "points.npy", "-o", "out.npy", "--neighbors", "neighbors.txt"]


def random_points(count=3000, dim=3):
    return np.random.default_rng(1).random((count, dim))


class Failures(MpiCase):
    def ends(self, words, *expected, status=1):
        self.write("out.npy", "an earlier result")
        before = self.files()
        done = self.launch(*words, status=status)
        messages = [line for line in done.stderr.splitlines() if line.startswith("specgeom-mpi:")]
        self.assertEqual(len(messages), 1, done.stderr)
        for word in expected:
            self.assertIn(word, messages[0])
        self.assertEqual((self.files(), self.text("out.npy")), (before, "an earlier result"))
        self.assertEqual(done.stdout, "")

    def refuses_file(self, name, *expected):
        self.ends(["-n", 3, SPECGEOM_MPI, "delaunay", name, *COMMAND[2:]], name, *expected)

    def test_the_first_bad_row_of_several_ranks_is_named(self):
        points = random_points()
        points[1500, 1], points[2900, 0] = np.nan, np.inf
        self.refuses_file(self.save(points), "record 1501: column 2 is NaN")

    def test_every_rank_has_status_1(self):
        points = random_points()
        points[-1, 0] = np.inf
        self.save(points)
        done = self.launch("-n", 3, "sh", "-c", '"$@"; echo $?', "sh", SPECGEOM_MPI, *COMMAND)
        self.assertEqual(done.stdout.split(), ["1"] * 3)

    def test_bad_row_late_in_a_stream(self):
        self.generate("uniform", 5000, 2, "points.txt")
        self.refuses_file(self.write("points.txt", self.text("points.txt") + "1 x\n"), "line 5001")

    def test_missing_truncated_and_empty_files(self):
        self.refuses_file("absent.npy", "No such file")
        self.save(random_points())
        os.truncate(self.folder / "points.npy", 50000)
        self.refuses_file("points.npy", "truncated")
        self.refuses_file(self.save(np.zeros((0, 3))), "no data rows")

    def test_points_without_a_triangulation(self):
        self.refuses_file(self.save(random_points() * [1, 1, 0]), "in one plane", "--dim 2")
        self.refuses_file(self.save(np.ones((50, 2))), "all points are equal")
        self.refuses_file(self.save(random_points(3)), "too few points", "not 3")
        self.refuses_file(self.save(random_points(dim=4)), "4D", "--dim")

    def test_a_large_file_that_cannot_be_streamed(self):
        name = self.write("points.txt.gz", gzip.compress(b"1 2\n" * 5000000, 1))
        self.refuses_file(name, "specgeom convert points.txt.gz -o points.npy")

    def test_bad_usage(self):
        self.save(random_points())
        for words, expected in [(["sort"], "unknown command"),
                                ([*COMMAND, "--parallel", "tasks"], "speculative or none"),
                                ([*COMMAND[:3], "points.npy"], "would be overwritten"),
                                ([*COMMAND[:3], "out.vtk"], ".npy")]:
            with self.subTest(words):
                self.ends(["-n", 2, SPECGEOM_MPI, *words], expected, status=2)

    def test_one_rank_cannot_see_the_input(self):
        self.save(random_points())
        (self.folder / "elsewhere").mkdir()
        self.ends(["-n", 2, SPECGEOM_MPI, *COMMAND, ":", "-n", 1, "--wdir",
                   self.folder / "elsewhere", SPECGEOM_MPI, *COMMAND],
                  "cannot read points.npy on rank 2", "same file system")

    def test_one_rank_cannot_write(self):
        """A limit on file size stands for a full disk. It leaves room for MPI's shared memory."""
        self.save(random_points(60000))
        limited = ["sh", "-c", 'ulimit -f 20000; exec "$@"', "sh"]
        self.ends(["-n", 2, SPECGEOM_MPI, *COMMAND, ":", "-n", 1, *limited, SPECGEOM_MPI, *COMMAND],
                  "cannot write out.npy on rank 2", "too large")

    def test_a_killed_rank_leaves_nothing_that_looks_finished(self):
        """Nobody reads the neighbours, so the job stands still after writing the simplices."""
        self.save(random_points(20000))
        os.mkfifo(self.folder / "neighbors.txt")
        record = ["sh", "-c", 'echo $$ >pid$OMPI_COMM_WORLD_RANK; exec "$@"', "sh"]
        for victim in 2, 0:
            pipe = os.open(self.folder / "neighbors.txt", os.O_RDONLY | os.O_NONBLOCK)
            self.addCleanup(os.close, pipe)
            with subprocess.Popen([*MPIRUN, "-n", "3", *record, SPECGEOM_MPI, *COMMAND],
                                  cwd=self.folder, stdin=subprocess.DEVNULL,
                                  stderr=subprocess.DEVNULL) as job:
                while not any(path.stat().st_size for path in self.folder.glob(".out.npy.*")):
                    self.assertIsNone(job.poll())
                    time.sleep(0.01)
                os.kill(int(self.text(f"pid{victim}")), signal.SIGKILL)
                self.assertNotEqual(job.wait(timeout=100), 0)
            self.assertNotIn("out.npy", self.files())
            for path in self.folder.glob(".out.npy.*"):
                self.assertNotEqual(path.read_bytes()[:6], b"\x93NUMPY")
                path.unlink()


if __name__ == "__main__":
    unittest.main()
