"""An extra: real files in a folder beside the project, against the counts that come with them."""

import json
import sys
import unittest
from pathlib import Path

from specgeom_case import Case

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
SKIPPED = 77


def listed(width):
    for line in (DATA / "README.md").read_text().splitlines():
        cells = [cell.strip() for cell in line.strip("|").split("|")]
        if line.startswith("| `") and len(cells) == width:
            yield DATA / cells[0].strip("`"), *cells[-5:-1]


class RealFiles(Case):
    def triangulates(self, path, count, distinct, hull, simplices, *options):
        if "coplanar" in simplices:
            self.fails(["delaunay", path, *options], "plane", "--dim 2")
            return
        stats = json.loads(self.specgeom("delaunay", path, "-o", "t.npy", "--hull", "h.txt",
                                         "--stats", "-", *options).stdout)
        self.assertEqual(stats["points"], int(count))
        self.assertEqual(stats["points"] - stats["duplicates"], int(distinct))
        self.assertEqual(len(set(self.text("h.txt").split())), int(hull))
        if simplices.isdigit():
            self.assertEqual(stats["count"], int(simplices))
        self.specgeom("check", path, "t.npy", *options)

    def test_all(self):
        for width, options in ((10, []), (6, ["--dim", 2])):
            files = list(listed(width))
            self.assertTrue(files)
            for path, *counts in files:
                with self.subTest(file=path.name, options=options):
                    self.triangulates(path, *counts, *options)


if __name__ == "__main__":
    if not (DATA / "README.md").exists():
        print(f"skipped: there is no {DATA}")
        sys.exit(SKIPPED)
    unittest.main()
