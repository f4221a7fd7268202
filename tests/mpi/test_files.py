"""Formats in and out, and the command line."""

import gzip
import io
import json
import unittest

import numpy as np
from mpi_case import ROOT, MpiCase


def table(text, **settings):
    return np.loadtxt(io.StringIO(text), dtype=np.int64, **settings)


class Files(MpiCase):
    def test_slices_of_any_array(self):
        wide = np.random.default_rng(1).random((9000, 200))
        for array in np.asfortranarray(wide.astype(">f4")), (wide * 1000).astype("<i2"):
            with self.subTest(array.dtype):
                self.triangulates(3, self.save(array), "--columns", "150,2,7")

    def test_other_formats_are_streamed(self):
        for extension in "csv", "ply", "node", "txt.gz":
            with self.subTest(extension):
                name = self.generate("normal", 5000, 3, f"points.{extension}")
                self.triangulates(3, name, "--dim", 2)

    def test_rank_0_does_not_keep_a_stream(self):
        points = np.random.default_rng(3).random((400000, 2))
        lines = (f"{x},{y},{'a' * 200}\n" for x, y in points.tolist())
        self.write("points.csv", "x,y,label\n" + "".join(lines))
        self.mpi(3, "delaunay", "points.csv", "-o", "out.npy", "--stats", "stats.json")
        peaks = [rank["peak_memory_bytes"] for rank in json.loads(self.text("stats.json"))["ranks"]]
        self.assertLess(peaks[0] - peaks[1], (self.folder / "points.csv").stat().st_size / 4)

    def test_a_stream_that_starts_again(self):
        """The last row shows that the points in all the others stood between thousands."""
        points = np.random.default_rng(2).integers(1000, 999999, (5000, 2))
        lines = [f"{x // 1000}.{x % 1000:03};{y}\n" for x, y in points]
        self.write("points.csv", "x;y\n" + "".join(lines) + "1.234,5;7\n")
        self.assertEqual(self.triangulates(3, "points.csv")["points"], 5001)

    def test_standard_input_to_standard_output(self):
        self.generate("uniform", 9000, 3, "points.txt")
        done = self.mpi(3, "delaunay", "-", input=self.text("points.txt").encode())
        self.assert_delaunay(table(done.stdout), "points.txt")
        self.assertEqual(done.stderr, "")

    def test_text_outputs(self):
        self.generate("uniform", 12000, 3)
        self.write("out.csv", "an earlier and longer result\n" * 100000)
        self.mpi(3, "delaunay", "points.npy", "-o", "out.csv", "--neighbors", "beside.txt.gz")
        self.assertEqual(self.files(), ["beside.txt.gz", "out.csv", "points.npy"])
        header, _, body = self.text("out.csv").partition("\n")
        self.assertEqual(header, "v0,v1,v2,v3")
        simplices = table(body, delimiter=",")
        self.assert_delaunay(simplices, "points.npy")
        neighbors = table(gzip.decompress((self.folder / "beside.txt.gz").read_bytes()).decode())
        self.assertEqual((len(neighbors), neighbors.max()), (len(simplices), len(simplices) - 1))

    def test_names_with_colons(self):
        self.generate("uniform", 100, 2, "12:30.npy")
        self.mpi(2, "delaunay", "12:30.npy", "-o", "12:31.npy")
        self.assert_delaunay(self.load("12:31.npy"), "12:30.npy")

    def test_help_and_version_come_once(self):
        self.assertEqual(self.mpi(2, "--help").stdout.count("Usage: specgeom-mpi delaunay"), 1)
        self.assertRegex(self.mpi(2, "--version").stdout, r"\Aspecgeom-mpi [\d.]+\n\Z")

    def test_real_files(self):
        data = ROOT.parent / "shared" / "data"
        if not data.is_dir():
            self.skipTest("no real files")
        for name in "zipcodes.csv", "fandisk.off", "mvk-thin.las", "robustness2.json":
            with self.subTest(name):
                self.triangulates(3, data / name)


if __name__ == "__main__":
    unittest.main()
