"""The simplices and neighbours, the balance, and what --stats says of them."""

import json
import unittest

import numpy as np
from mpi_case import MpiCase


def column(stats, key):
    return [rank[key] for rank in stats["ranks"]]


class Results(MpiCase):
    def test_skewed_points_are_cut_evenly_on_any_number_of_ranks(self):
        self.generate("kuzmin", 20000, 3)
        for ranks in 1, 2, 3, 4, 7:
            with self.subTest(ranks=ranks):
                stats = self.triangulates(ranks, "points.npy")
                self.assertLessEqual(set(column(stats, "points")),
                                     {20000 // ranks, 20000 // ranks + 1})
                self.assertEqual(sum(column(stats, "points")), stats["points"])
                self.assertEqual(sum(column(stats, "count")), len(self.load("out.npy")))
                self.assertEqual(stats["count"], len(self.load("out.npy")))

    def test_statistics(self):
        stats = self.triangulates(4, self.generate("bubble", 100000, 2))
        self.assertEqual(column(stats, "rank"), [0, 1, 2, 3])
        self.assertEqual(stats["peak_memory_bytes"], max(column(stats, "peak_memory_bytes")))
        self.assertGreater(stats["seconds"], 0)
        for rank in stats["ranks"]:
            self.assertGreater(rank["peak_memory_bytes"], 64 * rank["points"])
            self.assertGreaterEqual(rank["bytes_sent"], 32 * rank["border_points"])
            self.assertTrue(0 < rank["halo_points"] < rank["points"] / 10, rank)
            for phase in "read", "cut", "triangulate", "border", "exchange", "merge", "write":
                self.assertGreater(rank["phases"][phase], 0, phase)

    def test_two_threads_a_rank_speculate_and_change_no_byte(self):
        self.generate("uniform", 60000, 3)
        self.mpi(2, "delaunay", "points.npy", "--parallel", "none", "-o", "plain.npy")
        stats = self.triangulates(2, "points.npy", env={
            "SPECLOOP_THREADS": "2", "SPECLOOP_FALLBACK": "off", "SPECLOOP_REPORT": "report.json"})
        self.assertEqual(column(stats, "threads"), [2, 2])
        np.testing.assert_array_equal(self.load("out.npy"), self.load("plain.npy"))
        for report in "report.json", "report.json.1":
            loops = json.loads(self.text(report))["loops"]
            self.assertGreater(sum(loop["parallel_iterations"] for loop in loops
                                   if "lanes.c" in loop["location"]), 0)

    def test_loopback_tcp(self):
        self.triangulates(3, self.generate("grid", 27000, 3), env={"OMPI_MCA_btl": "self,tcp"})

    def test_neighbors(self):
        self.generate("grid", 8000, 3)
        self.mpi(3, "delaunay", "points.npy", "-o", "out.npy", "--neighbors", "neighbors.txt")
        simplices = self.load("out.npy")
        neighbors = np.loadtxt(self.folder / "neighbors.txt", dtype=np.int64)
        self.assertEqual(simplices.dtype, np.int64)
        self.assertEqual((neighbors == -1).sum(), 6 * 2 * 19 * 19)
        cell, corner = np.nonzero(neighbors >= 0)
        shared = (simplices[cell, :, None] == simplices[neighbors[cell, corner], None, :]).any(2)
        np.testing.assert_array_equal(shared, np.arange(4) != corner[:, None])

    def test_duplicates_that_start_on_different_ranks(self):
        points = np.random.default_rng(1).random((3000, 3))
        stats = self.triangulates(4, self.save(np.concatenate([points, points[::-1], points])))
        self.assertEqual(stats["duplicates"], 6000)

    def test_copies_of_one_point_overload_no_rank(self):
        points = np.random.default_rng(2).random((10000, 2))
        points[1000:] = 0.5
        self.assertLess(max(column(self.triangulates(4, self.save(points)), "points")), 1000)

    def test_more_ranks_than_points(self):
        stats = self.triangulates(7, self.save(np.array([[0, 0], [0, 1], [1, 0]])))
        self.assertEqual(stats["count"], 1)

    def test_a_rank_on_one_line_takes_only_the_other_line(self):
        stats = self.triangulates(4, self.generate("lines", 400, 3))
        self.assertLess(max(column(stats, "halo_points")), 210)

    def test_halos_stay_small_where_every_point_is_on_the_border(self):
        stats = self.triangulates(4, self.generate("arc", 24000, 2))
        self.assertGreater(min(column(stats, "received_points")), 12000)
        self.assertLess(max(column(stats, "halo_points")), 3000)

    def test_neighbors_of_all_points_overload_no_rank(self):
        points = np.random.default_rng(3).random((24000, 3))
        points[:, 2] = 0
        points[:5] = [[0.2, 0.2, 1], [0.25, 0.2, 1], [0.2, 0.25, 1], [0.25, 0.25, 1.001],
                      [0.3, 0.1, -1]]
        stats = self.triangulates(4, self.save(points))
        self.assertGreater(sum(column(stats, "hubs")), 0)
        self.assertLess(max(column(stats, "halo_points")), 4000)
        self.assertLess(max(column(stats, "count")), 0.3 * stats["count"])

    def test_no_cut_runs_between_two_sheets(self):
        points = np.random.default_rng(4).random((24000, 3))
        points[:, 2] = np.arange(24000) % 2 * 5
        self.assertLess(max(column(self.triangulates(2, self.save(points)), "halo_points")), 3000)


if __name__ == "__main__":
    unittest.main()
