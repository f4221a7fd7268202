"""Every output format, read back by numpy, meshio and an XML parser."""

import gzip
import itertools
import re
import unittest
from xml.etree import ElementTree

import meshio
import numpy as np
from specgeom_case import Case, rows


class Outputs(Case):
    def setUp(self):
        super().setUp()
        self.points = np.random.default_rng(1).random((200, 3)) * 100 + [5e5, 4e6, -1e-3]
        self.points[7] = self.points[3]
        np.save(self.folder / "p.npy", self.points)

    def delaunay(self, *options):
        return self.specgeom("delaunay", "p.npy", *options)

    def simplices(self, *options):
        return rows(self.delaunay(*options).stdout, int)

    def cells(self, name, kind):
        mesh = meshio.read(self.folder / name)
        np.testing.assert_array_equal(mesh.points, self.points)
        self.assertEqual(list(mesh.cells_dict), [kind])
        return mesh.cells_dict[kind].tolist()

    def test_arrays(self):
        expected = self.simplices()
        for name in ("t.npy", "t.csv", "t.TXT", "t.txt.gz", "t"):
            self.assertEqual(self.delaunay("-o", name, "--neighbors", "n.npy",
                                           "--duplicates", "d.npy").stdout, "")
        self.assertEqual(np.load(self.folder / "t.npy").tolist(), expected)
        self.assertEqual(self.text("t.csv").splitlines(),
                         ["v0,v1,v2,v3"] + [",".join(map(str, row)) for row in expected])
        self.assertEqual(rows(self.text("t.TXT")), expected)
        self.assertEqual(rows(self.text("t")), expected)
        self.assertEqual(rows(gzip.decompress((self.folder / "t.txt.gz").read_bytes())), expected)
        self.assertEqual(np.load(self.folder / "n.npy").min(), -1)
        self.assertEqual(np.load(self.folder / "d.npy").tolist(), [*range(7), 3, *range(8, 200)])

    def test_text_from_several_threads(self):
        self.specgeom("generate", "uniform", "-n", 30000, "-o", "p.npy")
        self.delaunay("-o", "t.npy")
        self.assertEqual(self.simplices("--threads", 5), np.load(self.folder / "t.npy").tolist())
        for name in ("t.obj", "t.ele", "t.svg"):
            self.delaunay("-o", name, "--threads", 1)
            alone = self.text(name)
            self.delaunay("-o", name, "--threads", 3)
            self.assertTrue(self.text(name) == alone, name)
        ElementTree.parse(self.folder / "t.svg")

    def test_terrain_keeps_its_z(self):
        expected = self.simplices("--dim", 2)
        for name in ("t.ply", "t.obj", "t.off", "t.vtk"):
            for options in (["--dim", 2], ["--columns", "x,y"]):
                self.delaunay(*options, "-o", name)
                self.assertEqual(self.cells(name, "triangle"), expected)
        self.delaunay("--dim", 2, "-o", "t.ele")
        self.assertEqual(rows(self.text("t.node")),
                         [[200, 2, 1, 0]] + [[n, *point] for n, point in enumerate(self.points)])
        self.assertEqual(rows(self.text("t.ele")),
                         [[len(expected), 3, 0]] + [[n, *row] for n, row in enumerate(expected)])

    def test_heights_from_a_header(self):
        text = "lat,lon,elevation\n0,0,5\n0,1,6\n1,0,{}\n"
        self.specgeom("delaunay", self.write("a.csv", text.format(7)), "-o", "t.off")
        self.assertEqual(meshio.read(self.folder / "t.off").points[:, 2].tolist(), [5, 6, 7])
        done = self.specgeom("delaunay", self.write("a.csv", text.format("")), "-o", "t.off")
        self.assertIn("line 4 has no height", done.stderr)
        self.assertEqual(meshio.read(self.folder / "t.off").points[:, 2].tolist(), [0, 0, 0])
        self.write("a.csv", text.format("").replace("elevation", "z"))
        self.specgeom("delaunay", "a.csv", "--dim", 2, "-o", "t.txt")
        self.fails(["delaunay", "a.csv", "--dim", 2, "-o", "t.off"], "line 4", "missing")

    def test_tetrahedra(self):
        expected = self.simplices()
        for name in ("t.vtk", "t.ele"):
            self.delaunay("-o", name)
            self.assertEqual(self.cells(name, "tetra"), expected)
        faces = {face for row in expected for face in itertools.combinations(sorted(row), 3)}
        for name in ("t.ply", "t.obj", "t.off"):
            self.assertIn("cannot hold tetrahedra", self.delaunay("-o", name).stderr)
            self.assertCountEqual([tuple(sorted(row)) for row in self.cells(name, "triangle")],
                                  faces)

    def test_hull_and_edges_as_meshes(self):
        self.delaunay("-o", "t.obj", "--hull", "h.ply", "--edges", "e.vtk")
        self.delaunay("--hull", "h.txt", "--edges", "e.txt")
        hull = self.cells("h.ply", "triangle")
        self.assertEqual(hull, rows(self.text("h.txt")))
        self.assertEqual(self.cells("e.vtk", "line"), rows(self.text("e.txt")))
        turns = {tuple(row[i:] + row[:i]) for row in self.cells("t.obj", "triangle")
                 for i in range(3)}
        self.assertLessEqual(set(map(tuple, hull)), turns)

    def test_points_survive_every_format(self):
        for name in ("q.txt", "q.csv", "q.npy", "q.node", "q.ply", "q.obj", "q.off", "q.csv.gz"):
            self.specgeom("convert", "p.npy", "-o", name)
            self.assertEqual(rows(self.specgeom("convert", name).stdout), self.points.tolist())

    def test_reads_what_meshio_writes(self):
        mesh = meshio.Mesh(self.points, [("triangle", np.array([[0, 1, 2]], dtype=np.int32))])
        for name in ("m.ply", "m.obj", "m.off"):
            mesh.write(self.folder / name)
            self.assertEqual(rows(self.specgeom("convert", name).stdout), self.points.tolist())

    def test_an_ele_beside_its_input_follows_its_numbers(self):
        node = "3 2 0 1\n1 0 0 7\n2 1 0 7\n3 0 1 7\n"
        self.specgeom("delaunay", self.write("a.node", node), "-o", "a.ele")
        self.assertEqual(self.text("a.node"), node)
        header, (number, *corners) = rows(self.text("a.ele"))
        self.assertEqual((header, number, sorted(corners)), ([1, 3, 0], 1, [1, 2, 3]))

    def test_svg(self):
        triangles = self.simplices("--dim", 2)
        self.delaunay("--dim", 2, "-o", "t.svg")
        root = ElementTree.parse(self.folder / "t.svg").getroot()
        dots = np.array([[int(dot.get("cx")), int(dot.get("cy"))]
                         for dot in root.iterfind(".//{*}circle")])
        upright = (self.points[:, :2] - self.points[0, :2]) * [1, -1]
        scale = np.ptp(dots, axis=0).max() / np.ptp(upright, axis=0).max()
        np.testing.assert_allclose(dots - dots[0], upright * scale, atol=2)
        self.assertTrue((dots > 0).all())
        self.assertTrue((dots < [int(size) for size in root.get("viewBox").split()[2:]]).all())
        steps = "".join(path.get("d") for path in root.iterfind(".//{*}path"))
        drawn = np.array(re.findall(r"-?\d+", steps), dtype=int).reshape(-1, 3, 2).cumsum(axis=1)
        np.testing.assert_array_equal(drawn, dots[np.array(triangles)])


if __name__ == "__main__":
    unittest.main()
