"""Every algorithm in every mode gives the same simplices and neighbours."""

import itertools
import unittest

import numpy as np
from tool import THREADS, ToolTest

DISTRIBUTIONS = ("uniform", "disc", "normal", "kuzmin", "grid", "cluster", "arc", "bubble",
                 "ellipsoid", "lines")
LOCKS = ("cell-locks", "vertex-locks", "improved-vertex-locks", "shared-vertex-locks")


def hand_modes(dim):
    return {2: {"dag": ("batch", "circumcircle"), "divide": ("tasks",)},
            3: {"brio": LOCKS, "divide": ("tasks",)}}.get(dim, {"divide": ("tasks",)})


def canonical(simplices, neighbors):
    """Sorted simplices, each with its orientation and its neighbours, in an order of their own."""
    corners = np.argsort(simplices, axis=1)
    pairs = itertools.combinations(range(simplices.shape[1]), 2)
    parity = sum(simplices[:, i] > simplices[:, j] for i, j in pairs) % 2
    simplices = np.take_along_axis(simplices, corners, axis=1)
    rows = np.lexsort(simplices.T)
    ranks = np.append(np.argsort(rows), -1)
    neighbors = ranks[np.take_along_axis(neighbors, corners, axis=1)]
    return np.column_stack([simplices, parity, neighbors])[rows]


def grid(*sides):
    return np.array(list(itertools.product(*map(range, sides))), dtype=float)


class DelaunayTest(ToolTest):
    def triangulate(self, path, algorithm, parallel, threads):
        neighbors = self.folder / "neighbors.npy"
        simplices = self.result("delaunay", path, "--algorithm", algorithm, "--parallel", parallel,
                                "--threads", threads, "--neighbors", neighbors)
        return np.stack([simplices, np.load(neighbors)])

    def compare(self, points, threads=THREADS):
        path = self.save("points", points)
        expected = canonical(*self.triangulate(path, "brio", "none", 1))
        self.succeed("check", path, self.folder / "out.npy")
        for algorithm, modes in hand_modes(points.shape[1]).items():
            plain = self.triangulate(path, algorithm, "none", 1)
            self.assert_same(canonical(*plain), expected, algorithm)
            for count, mode in itertools.product(threads, ("speculative", *modes)):
                found = self.triangulate(path, algorithm, mode, count)
                what = f"{algorithm}, {mode}, {count} threads"
                if mode in ("speculative", "batch"):
                    self.assert_same(found, plain, what)
                else:
                    self.assert_same(canonical(*found), expected, what)


class Distributions(DelaunayTest):
    def test_2d(self):
        for name in DISTRIBUTIONS:
            with self.subTest(name):
                self.compare(self.generate(name, 5000, 2))

    def test_3d(self):
        for name in DISTRIBUTIONS:
            with self.subTest(name):
                self.compare(self.generate(name, 200 if name in ("lines", "arc") else 2500, 3))


class HardCases(DelaunayTest):
    def test_higher_dimensions(self):
        for dim in (4, 5, 6):
            with self.subTest(dim):
                # Few points have a fair number of simplices here; repeats make enough to cut.
                distinct = self.random.random((2400 // dim ** 2, dim))
                self.compare(distinct[self.random.integers(len(distinct), size=2200)], (3,))
        self.compare(np.tile(grid(3, 3, 3, 3), (30, 1)), (3,))

    def test_borders_that_are_cut_again(self):
        self.compare(self.generate("uniform", 30000, 3), (8,))

    def test_fewest_points(self):
        for dim, extra in itertools.product((2, 3, 6), (1, 2)):
            with self.subTest(dim=dim, extra=extra):
                self.compare(self.random.random((dim + extra, dim)), (3,))

    def test_duplicates(self):
        for dim, side in ((2, 30), (3, 9)):
            with self.subTest(dim):
                self.compare(self.random.integers(side, size=(4000, dim)).astype(float), (3,))

    def test_flat_leaves(self):
        cases = {
            "a line and one point": np.vstack([grid(3000, 1), [[1500.5, 1]]]),
            "a line and a far point": np.vstack([grid(3000, 1), [[1e6, 1]]]),
            "two far lines": grid(2, 1500) * [1e4, 1],
            "one point many times": np.vstack([np.zeros((3000, 2)), [[1, 0], [0, 1]]]),
            "a plane and one point": np.vstack([grid(50, 50, 1), [[20, 20, 1]]]),
            "two far planes": grid(2, 35, 35) * [100, 1, 1],
            "a plane beside a cloud": np.vstack([grid(1, 40, 40) - [200, 0, 0],
                                                 40 * self.random.random((1600, 3))])}
        for name, points in cases.items():
            with self.subTest(name):
                self.compare(self.random.permutation(points), (3,))

    def test_a_border_that_does_not_shrink(self):
        angles = np.linspace(0, 2 * np.pi, 5000, endpoint=False)
        self.compare(np.column_stack([np.cos(angles), np.sin(angles)]), (3,))

    def test_extreme_coordinates(self):
        unit = self.random.random((2200, 2))
        cases = {"huge": (unit - 0.5) * 2 * 1.7e308, "tiny": unit * 1e-300, "offset": unit + 1e9,
                 "thin": unit * [1e6, 1e-9], "outlier": np.vstack([unit, [[1e300, -1e300]]]),
                 "offset in 3D": self.random.random((2200, 3)) + 1e9}
        for name, points in cases.items():
            with self.subTest(name):
                self.compare(points, (3,))

    def test_flat_input_is_refused_in_every_mode(self):
        for points, message in ((grid(3000, 1), "one line"), (grid(50, 50, 1), "one plane")):
            path = self.save("flat", points)
            for algorithm, modes in hand_modes(points.shape[1]).items():
                for mode in ("speculative", *modes):
                    self.assert_fails(1, message, "delaunay", path, "--algorithm", algorithm,
                                      "--parallel", mode)

    def test_more_threads_than_a_lock_can_name(self):
        self.compare(self.generate("uniform", 600, 3), (256,))


if __name__ == "__main__":
    unittest.main()
