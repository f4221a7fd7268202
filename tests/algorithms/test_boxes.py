"""Box intersection against brute force."""

import unittest

import numpy as np
from tool import ToolTest, sorted_rows


def brute_force(first, second, is_open):
    """Tests every pair on the first axis, and those that are left on the others."""
    dim = first.shape[1] // 2
    others = first if second is None else second
    less = np.less if is_open else np.less_equal
    lows, highs = others[:, 0].copy(), others[:, dim].copy()
    pairs = [np.empty((0, 2), dtype=int)]
    for i, box in enumerate(first):
        start = i + 1 if second is None else 0
        near = start + np.flatnonzero((lows[start:] <= box[dim]) & (highs[start:] >= box[0]))
        rows = others[near]
        near = near[less(np.maximum(rows[:, :dim], box[:dim]),
                         np.minimum(rows[:, dim:], box[dim:])).all(axis=1)]
        pairs.append(np.column_stack([np.full(len(near), i), near]))
    return np.concatenate(pairs)


class Boxes(ToolTest):
    def compare(self, first, second=None, threads=(3,), kinds=(False, True)):
        paths = [self.save(name, boxes) for name, boxes in (("first", first), ("second", second))
                 if boxes is not None]
        for is_open in kinds:
            expected = brute_force(first, second, is_open)
            self.assertTrue(is_open or len(expected) > 0)
            for pairs in self.every_mode("boxes", *paths, *["--open"] * is_open, threads=threads):
                self.assert_same(sorted_rows(pairs), expected, f"open: {is_open}")

    def lattice(self, count, spans, longest=2):
        """Whole-number corners, so that many boxes touch, are flat, or are equal."""
        lows = self.random.integers(spans, size=(count, len(spans)))
        return np.hstack([lows, lows + self.random.integers(longest + 1, size=lows.shape)]) * 1.0

    def test_generated_boxes(self):
        self.compare(self.generate("boxes", 20000, 3), threads=(1, 2, 3, 8), kinds=(False,))

    def test_touching_flat_and_equal_boxes(self):
        for spans in ([3000], [100, 100], [25, 25, 25], [6] * 7):
            with self.subTest(dim=len(spans)):
                self.compare(self.lattice(4500, spans))
                self.compare(self.lattice(1500, spans), self.lattice(3500, spans))

    def test_long_boxes_go_through_the_segment_tree(self):
        """Rods along each axis leave few slabs, each too full for one scan."""
        def rods(count):
            boxes = self.lattice(count, [1500] * 3)
            axes = self.random.integers(3, size=count)
            boxes[np.arange(count), axes] -= self.random.integers(3000, size=count)
            boxes[np.arange(count), axes + 3] += self.random.integers(3000, size=count)
            return boxes

        self.compare(rods(1500), rods(70000), threads=(2,))

    def test_equal_lows_on_every_axis(self):
        """No wall separates these, so ties must divide them."""
        many = np.hstack([np.zeros((40000, 2)), self.random.integers(3, size=(40000, 2))])
        self.compare(many, np.array([[-1, -1, 0, 0], [1, 0, 5, 5], [0, 0, 1, 1], [3, 3, 4, 4.0]]))

    def test_one_set_beyond_a_scan(self):
        """Each box is flat on one axis, at a place that a third of them share."""
        boxes = self.lattice(18000, [4000] * 3, longest=40) + 10
        axes = self.random.integers(3, size=len(boxes))
        boxes[np.arange(len(boxes)), axes] = boxes[np.arange(len(boxes)), axes + 3] = 0
        boxes[:5] = [-1, -1, -1, 5000, 5000, 5000]
        self.compare(boxes, kinds=(False,))

    def test_differences_that_floats_cannot_hold(self):
        boxes = self.lattice(2000, [60, 60])
        for scaled in (boxes * 2.0 ** -52 + 1, (boxes - 30) * 5e306, (boxes - 30) * 5e-324,
                       np.vstack([boxes, [[-1e308, -1e308, 1e308, 1e308]]])):
            self.compare(scaled)

    def test_gaps_and_overlaps_that_round_away(self):
        boxes = self.lattice(2000, [15, 15, 15])
        boxes[:, 3:] += 1
        self.compare(boxes + self.random.integers(-1, 2, size=boxes.shape) * 1e-12)

    def test_both_zeros_are_equal(self):
        self.compare(np.array([[-1, -0.0], [0.0, 1], [0.0, -0.0]]))

    def test_text(self):
        path = self.folder / "boxes.txt"
        path.write_text("0 0 1 1\n5 5 6 6\n1 1 2 2\n")
        self.assertEqual(self.succeed("boxes", path).stdout, "0 2\n")
        self.assertEqual(self.succeed("boxes", path, "--open").stdout, "")

    def test_errors(self):
        good = self.save("good", [[0, 0, 1, 1]])
        bad = self.save("bad", [[0, 0, 1, 1], [0, 0, 1, 1], [0, 3, 1, 2]])
        self.assert_fails(1, r"bad\.npy: .*row 2 .*low 3 above its high 2", "boxes", bad)
        self.assert_fails(1, r"bad\.npy: .*row 2 ", "boxes", good, bad)
        self.assert_fails(1, "are 2D, but .* are 1D", "boxes", good, self.save("line", [[0, 1]]))
        self.assert_fails(2, "no parallel mode batch", "boxes", good, "--parallel", "batch")


if __name__ == "__main__":
    unittest.main()
