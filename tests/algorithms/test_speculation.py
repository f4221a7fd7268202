"""Each algorithm's loops really run in parallel."""

import unittest

from tool import ToolTest


class Speculation(ToolTest):
    def check(self, sources, command, data, *options):
        """Most time in marked loops goes to parallel iterations, and so in each of `sources`."""
        loops = self.loops(command, self.save("data", data), *options, "--threads", 2)

        def share(chosen):
            parallel = sum(loop["seconds"] * loop["parallel_iterations"] / loop["iterations"]
                           for loop in chosen if loop["iterations"])
            return parallel / sum(loop["seconds"] for loop in chosen)

        self.assertGreater(share(loops), 0.5, loops)
        for source, count in sources.items():
            chosen = [loop for loop in loops if loop["location"].startswith(source + ":")]
            self.assertEqual(len(chosen), count, loops)
            for loop in chosen:
                self.assertGreater(share([loop]), 0.5, loop)

    def test_sort(self):
        self.check({"hilbert.c": 3}, "sort", self.generate("uniform", 300000, 3))

    def test_kdtree(self):
        points = self.generate("uniform", 300000, 3)
        self.check({"kd_loops.c": 3}, "kdtree", points,
                   "--nearest", self.save("near", points[:9000]))

    def test_boxes(self):
        self.check({"box_loops.c": 2}, "boxes", self.generate("boxes", 300000, 3))

    def test_dag(self):
        self.check({"dag_loop.c": 2}, "delaunay", self.generate("uniform", 100000, 2),
                   "--algorithm", "dag")

    def test_divide(self):
        self.check({"lanes.c": 1, "border_loop.c": 1}, "delaunay",
                   self.generate("uniform", 60000, 3), "--algorithm", "divide")

    def test_other_modes_speculate_nothing_in_a_large_border(self):
        # Two planes, so that the cut between them has all points for its border.
        points = self.random.random((60000, 3)) * [0, 1, 1]
        points[::2, 0] += 2
        for mode in ("none", "tasks"):
            self.assertEqual(self.loops("delaunay", self.save("planes", points), "--threads", 2,
                                        "--algorithm", "divide", "--parallel", mode), [])


if __name__ == "__main__":
    unittest.main()
