"""A test case that also runs specgeom-mpi, and compares it with specgeom."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
from specgeom_case import Case

ROOT = Path(__file__).resolve().parents[2]
SPECGEOM_MPI = os.path.abspath(os.environ["SPECGEOM_MPI"])
# After a failure, mpirun would pause for seconds and add words of its own.
MPIRUN = [ROOT / "scripts" / "mpirun-local", "--bind-to", "none", "--quiet",
          "--mca", "odls_base_sigkill_timeout", "0"]


def canonical(simplices):
    ordered = np.sort(simplices, axis=1)
    return ordered[np.lexsort(ordered.T)]


class MpiCase(Case):
    def launch(self, *words, status=0, env=None, **settings):
        if "input" not in settings:
            settings["stdin"] = subprocess.DEVNULL
        done = subprocess.run([*MPIRUN, *map(str, words)], cwd=self.folder, timeout=200,
                              env={**os.environ, **(env or {})}, capture_output=True, **settings)
        done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
        self.assertEqual(done.returncode, status, f"{words}: {done.stderr}")
        return done

    def mpi(self, ranks, *arguments, **settings):
        return self.launch("-n", ranks, SPECGEOM_MPI, *arguments, **settings)

    def save(self, points, name="points.npy"):
        np.save(self.folder / name, points)
        return name

    def load(self, name):
        return np.load(self.folder / name)

    def generate(self, distribution, count, dim, name="points.npy"):
        self.specgeom("generate", distribution, "-n", count, "--dim", dim, "-o", name)
        return name

    def assert_delaunay(self, simplices, name, *options):
        self.specgeom("delaunay", name, *options, "-o", "expected.npy")
        np.testing.assert_array_equal(canonical(simplices), canonical(self.load("expected.npy")))

    def triangulates(self, ranks, name, *options, **settings):
        """Checks the result against specgeom's and by `specgeom check`. Returns the statistics."""
        self.mpi(ranks, "delaunay", name, *options, "-o", "out.npy", "--stats", "stats.json",
                 **settings)
        self.assert_delaunay(self.load("out.npy"), name, *options)
        self.specgeom("check", name, "out.npy", *options)
        return json.loads(self.text("stats.json"))
