"""The kd-tree against brute force, and the spatial sort's modes against each other."""

import unittest

import numpy as np
from tool import ToolTest, sorted_rows


class KdTree(ToolTest):
    def inputs(self):
        yield "one point", np.array([[1.0, 2.0]])
        yield "1D", self.random.random((300, 1))
        yield "uniform", self.random.random((40000, 3))
        yield "duplicates", self.random.integers(6, size=(20000, 2)).astype(float)
        yield "all equal", np.ones((10000, 3))
        yield "sorted", np.arange(30000.0).reshape(-1, 2)
        yield "20D", self.random.integers(3, size=(5000, 20)).astype(float)

    def same_in_every_mode(self, *arguments, threads=(3,)):
        plain, *others = self.every_mode(*arguments, threads=threads)
        for other in others:
            self.assert_same(other, plain, "tasks")
        return plain

    def check_ranges(self, points, count, threads=(3,)):
        """The boxes' corners are points, so that points lie on every face; some are flat."""
        a, b = points[self.random.integers(len(points), size=(2, count))]
        b[::2] = a[::2]
        b[1::4] = a[1::4] + (b[1::4] - a[1::4]) / 8
        lows, highs = np.minimum(a, b), np.maximum(a, b)
        pairs = self.same_in_every_mode("kdtree", self.save("points", points), "--queries",
                                        self.save("boxes", np.hstack([lows, highs])),
                                        threads=threads)
        expected = [np.flatnonzero(((low <= points) & (points <= high)).all(axis=1))
                    for low, high in zip(lows, highs)]
        queries = np.repeat(np.arange(count), [len(inside) for inside in expected])
        self.assert_same(pairs[:, 0], queries, "the queries' order")
        self.assert_same(sorted_rows(pairs)[:, 1], np.concatenate(expected), "the points")

    def test_ranges(self):
        for name, points in self.inputs():
            with self.subTest(name):
                self.check_ranges(points, *(200, (1, 2, 3, 8)) if name == "uniform" else (20,))

    def test_two_rounds_of_top_levels(self):
        self.check_ranges(self.random.integers(10 ** 5, size=(2_200_000, 1)).astype(float), 3)

    def check_nearest(self, points, queries, k, scale=1.0):
        pairs = self.same_in_every_mode("kdtree", self.save("points", points * scale), "--nearest",
                                        self.save("queries", queries * scale), "-k", k)
        self.assert_same(pairs[:, 0], np.repeat(np.arange(len(queries)), k), "the queries' order")
        for query, rows in zip(queries, pairs[:, 1].reshape(-1, k)):
            distances = ((points - query) ** 2).sum(axis=1)
            self.assertEqual(len(set(rows)), k)
            self.assert_same(distances[rows], np.sort(np.partition(distances, k - 1)[:k]), "rows")

    def test_nearest(self):
        for name, points in self.inputs():
            with self.subTest(name):
                queries = points[self.random.integers(len(points), size=130)]
                queries += self.random.integers(-2, 3, size=queries.shape) / 4
                self.check_nearest(points, queries, min(7, len(points)))

    def test_nearest_where_squares_overflow_or_vanish(self):
        for scale in (2.0 ** 1000, 2.0 ** -1000):
            self.check_nearest(self.random.random((500, 2)), self.random.random((20, 2)), 2, scale)

    def test_equal_points_keep_the_tree_balanced(self):
        for name, points in self.inputs():
            with self.subTest(name):
                stats = self.stats("kdtree", self.save("points", points))
                self.assertLessEqual(stats["depth"], np.log2(len(points)))
                self.assertLessEqual(stats["largest_leaf"], 32)

    def test_columns_apply_only_to_the_points(self):
        points, boxes = self.folder / "points.csv", self.folder / "boxes.txt"
        points.write_text("name,a,b\nfirst,1,5\nsecond,2,9\n")
        boxes.write_text("0 6 3 10\n")
        outcome = self.succeed("kdtree", points, "--columns", "a,b", "--queries", boxes)
        self.assertEqual(outcome.stdout, "0 1\n")

    def test_errors(self):
        points = self.save("points", [[0, 0], [1, 1]])
        boxes = self.save("boxes", [[0, 0, 1, 1], [2, 0, 1, 1]])
        self.assert_fails(1, r"boxes\.npy: .*row 1 ", "kdtree", points, "--queries", boxes)
        self.assert_fails(1, "are 1D, but .* are 2D", "kdtree", points, "--queries", points)
        self.assert_fails(1, "only 2", "kdtree", points, "--nearest", points, "-k", 3)
        self.assert_fails(2, "needs --nearest", "kdtree", points, "-k", 3)
        for option in ("-o", "--stats"):
            self.assert_fails(2, "is an input", "kdtree", points, "--queries", boxes, option, boxes)


class Sort(ToolTest):
    def test_tasks_give_the_sequential_order(self):
        cluster = self.random.random((30000, 3)) * 1e-12
        inputs = {"uniform": self.random.random((50000, 2)), "one": np.ones((1, 3)),
                  "all equal": np.ones((20000, 2)), "5D": self.random.random((20000, 5)),
                  "outlier": np.vstack([cluster, [[1e30, 0, 0]]]),
                  "duplicates": self.random.integers(2, size=(40000, 2))}
        for name, points in inputs.items():
            for order in ("hilbert", "brio"):
                with self.subTest(name, order=order):
                    plain, *others = self.every_mode("sort", self.save("points", points),
                                                     "--order", order)
                    self.assert_same(np.sort(plain.ravel()), np.arange(len(points)), "permutation")
                    for other in others:
                        self.assert_same(other, plain, "tasks")

    def test_on_a_line_the_order_is_that_of_the_numbers(self):
        """These need divisions within divisions, with most points in few buckets."""
        count = 150000
        inputs = {"heavy tails": self.random.standard_cauchy(count) ** 3,
                  "every magnitude": 2.0 ** self.random.integers(-200, 200, count),
                  "mostly equal": np.where(self.random.random(count) < 0.98, 0.3,
                                           self.random.random(count)),
                  "far outliers": np.append(self.random.random(count), [-1e4, 3e4])}
        for name, numbers in inputs.items():
            with self.subTest(name):
                for order in self.every_mode("sort", self.save("points", numbers[:, None])):
                    self.assert_same(order.ravel(), np.argsort(numbers, kind="stable"), name)


if __name__ == "__main__":
    unittest.main()
