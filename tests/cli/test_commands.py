"""What the commands compute, and their options and exit statuses."""

import itertools
import json
import os
import re
import unittest
from pathlib import Path

from specgeom_case import Case, rows

ROOT = Path(__file__).resolve().parents[2]
# A square around its centre; rows 5 and 6 repeat rows 1 and 4.
SQUARE = "0 0\n2 0\n2 2\n0 2\n1 1\n2 0\n1 1\n"


def turned(row):
    start = row.index(min(row))
    return tuple(row[start:] + row[:start])


class Delaunay(Case):
    def test_all_results(self):
        done = self.specgeom("delaunay", self.write("p.txt", SQUARE), "--neighbors", "n.txt",
                             "--edges", "e.txt", "--hull", "h.txt", "--duplicates", "d.txt")
        triangles = rows(done.stdout, int)
        self.assertCountEqual(map(turned, triangles), [(0, 1, 4), (1, 2, 4), (2, 3, 4), (0, 4, 3)])
        self.assertIn("merged 2 duplicate points", done.stderr)
        self.assertEqual(self.text("d.txt").split(), list("0123414"))
        self.assertCountEqual(rows(self.text("h.txt")), [[0, 1], [1, 2], [2, 3], [3, 0]])
        edges = {edge for row in triangles for edge in itertools.combinations(sorted(row), 2)}
        self.assertEqual(rows(self.text("e.txt")), sorted(map(list, edges)))
        neighbors = rows(self.text("n.txt"), int)
        self.assertEqual(len(neighbors), 4)
        for triangle, across in zip(triangles, neighbors):
            for vertex, other in zip(triangle, across):
                if vertex == 4:
                    self.assertEqual(other, -1)
                else:
                    self.assertEqual(set(triangle) - set(triangles[other]), {vertex})

    def test_same_bytes_in_every_mode(self):
        self.specgeom("generate", "disc", "-n", 5000, "-o", "p.npy")
        for algorithm in (["brio"], ["jump-walk", "--anchors", 50]):
            results = {self.specgeom("delaunay", "p.npy", "--algorithm", *algorithm, *mode).stdout
                       for mode in (["--parallel", "none"], ["--threads", 1], ["--threads=3"])}
            self.assertEqual(len(results), 1)
            self.specgeom("check", "p.npy", "-", input=results.pop().encode())

    def test_stats(self):
        self.specgeom("delaunay", self.write("p.txt", SQUARE), "--threads", 3, "--stats", "s.json")
        stats = json.loads(self.text("s.json"))
        expected = {"points": 7, "count": 4, "threads": 3, "duplicates": 2, "dim": 2}
        self.assertEqual({key: stats[key] for key in expected}, expected)
        self.assertGreater(stats["seconds"], 0)
        for mode, threads in (("speculative", 5), ("none", 1)):
            done = self.specgeom("sort", "p.txt", "-o", "o.txt", "--parallel", mode, "--stats", "-",
                                 env={**os.environ, "SPECLOOP_THREADS": "5"})
            self.assertEqual(json.loads(done.stdout)["threads"], threads)

    def test_no_triangulation(self):
        for text, words in (("0 0\n1 1\n", ["add points"]), ("0 0\n1 1\n2 2\n", ["line"]),
                            ("1 1\n" * 4, ["add points"]), ("0 0 0\n1 0 0\n0 1 0\n", ["--dim"]),
                            ("0 0 5\n1 0 5\n0 1 5\n1 1 5\n", ["plane", "--dim 2"])):
            self.fails(["delaunay", self.write("p.txt", text), "-o", "t.txt"], "p.txt", *words)
            self.assertEqual(self.files(), ["p.txt"])
        self.specgeom("generate", "uniform", "-n", 20, "--dim", 7, "-o", "p.npy")
        self.fails(["delaunay", "p.npy"], "2 to 6")


class Check(Case):
    GOOD = "0 1 4\n1 2 4\n2 3 4\n3 0 4\n"

    def test_reads_every_index_format(self):
        self.write("p.txt", SQUARE)
        for name in ("t.txt", "t.csv", "t.npy", "t.ele", "t.txt.gz"):
            self.specgeom("delaunay", "p.txt", "-o", name)
            self.assertIn("ok: 4 simplices", self.specgeom("check", "p.txt", name).stdout)
        for name, text in (("a.ele", "4 3 1\n1 1 2 5 9\n2 2 3 5 9\n3 3 4 5 9\n4 4 1 5 9\n"),
                           ("a.txt", "4\n" + self.GOOD), ("a.json", json.dumps(rows(self.GOOD)))):
            self.specgeom("check", "p.txt", self.write(name, text))

    def test_faults(self):
        self.write("p.txt", SQUARE)
        for text, cause in ((self.GOOD[6:], "not a Delaunay"), ("0 1 2\n0 2 3\n", "not a Delaunay"),
                            (self.GOOD.replace("0 1 4", "1 0 4"), "not a Delaunay"),
                            (self.GOOD + "0 1 7\n", "from 1?"), (self.GOOD + "0 1 -1\n", "range"),
                            (self.GOOD + "0 1 4294967300\n", "range"),
                            (self.GOOD + "0 1 2.5\n", "line 5"), ("0 1 2 3\n", "3 indices"),
                            ("", "empty")):
            self.fails(["check", "p.txt", self.write("t.txt", text)], "t.txt", cause)


class GenerateAndSort(Case):
    def test_distributions(self):
        for name in ("uniform disc normal kuzmin grid cluster arc bubble ellipsoid lines boxes"
                     ).split():
            dim = 2 if name == "arc" else 3
            made = rows(self.specgeom("generate", name, "-n", 50, "--dim", dim).stdout)
            self.assertEqual([len(row) for row in made], [6 if name == "boxes" else dim] * 50)

    def test_seed(self):
        made = [self.specgeom("generate", "normal", "-n", "1e2", "--seed", seed).stdout
                for seed in (3, 3, 4)]
        self.assertEqual(made[0], made[1])
        self.assertNotEqual(made[0], made[2])

    def test_sort(self):
        self.write("p.txt", "".join(f"{n * 7 % 16} {n // 16}\n" for n in range(256)))
        orders = [[int(word) for word in self.specgeom("sort", "p.txt", *option).stdout.split()]
                  for option in ([], ["--order", "hilbert"], ["--order", "brio"])]
        self.assertEqual(orders[0], orders[1])
        self.assertEqual(sorted(orders[0]), list(range(256)))
        self.assertEqual(sorted(orders[2]), list(range(256)))
        points = [complex(*row) for row in rows(self.text("p.txt"))]
        path = sum(abs(points[a] - points[b]) for a, b in zip(orders[0], orders[0][1:]))
        self.assertLess(path, 1.5 * 255)


class Usage(Case):
    def commands(self):
        overview = self.specgeom("--help").stdout
        found = re.findall(r"^  (\w+)  ", overview.split("Input:")[0], re.M)
        self.assertLessEqual({"generate", "delaunay", "check", "sort", "convert"}, set(found))
        return found

    def test_version(self):
        self.assertRegex(self.specgeom("--version").stdout, r"^specgeom \d+\.\d+\.\d+\n$")

    def test_help_and_manuals_have_every_option(self):
        manuals = [(ROOT / "docs/specgeom.md").read_text(),
                   (ROOT / "docs/man/specgeom.1").read_text().replace("\\-", "-")]
        for command in self.commands():
            text = self.specgeom(command, "--help").stdout
            self.assertIn(f"specgeom {command} ", text.split("Examples:")[1])
            self.assertEqual(self.specgeom("help", command).stdout, text)
            for word in [command, *re.findall(r"^ +(?:-\w, )?(--[\w-]+)", text, re.M)]:
                for manual in manuals:
                    self.assertTrue(word in manual, f"{word} of {command} is not documented")

    def test_bad_usage(self):
        self.write("p.txt", SQUARE)
        self.write("q.txt", "0 0 0\n1 0 0\n0 1 0\n0 0 1\n")
        for line, cause in (
                ("", "Usage"), ("triangulate", "choose from"), ("delaunay", "missing"),
                ("delaunay p.txt p.txt", "unexpected"), ("delaunay p.txt --fast", "--fast"),
                ("delaunay p.txt --thr 2", "--threads"), ("delaunay p.txt -o", "needs a value"),
                ("delaunay p.txt --threads 0", "1 to 256"), ("sort p.txt --threads 2x", "'2x'"),
                ("delaunay p.txt --threads 257", "1 to 256"), ("delaunay p.txt --dim -2", "--dim"),
                ("delaunay p.txt --algorithm best", "jump-walk"), ("sort p.txt --order z", "brio"),
                ("delaunay p.txt --parallel yes", "speculative"),
                ("delaunay p.txt --parallel batch", "batch"),
                ("delaunay q.txt --algorithm jump-walk", "--dim 2"),
                ("delaunay p.txt --columns 1,,2", "--columns"), ("delaunay p.txt -o t.stl", ".ply"),
                ("delaunay q.txt -o t.svg", "--dim 2"), ("delaunay p.txt -o t.node", ".ele"),
                ("delaunay p.txt --neighbors n.ply", ".npy"), ("sort p.txt -o t.svg", ".npy"),
                ("delaunay p.txt --edges -", "standard output"),
                ("delaunay p.txt -o t.txt --hull ./t.txt", "two results"),
                ("generate uniform", "-n"), ("generate uniform -n 1.5", "whole number"),
                ("generate uniform -n 3000000000", "2147483647"), ("generate cube -n 5", "kuzmin"),
                ("kdtree p.txt --query-columns 1,2", "--nearest"),
                ("convert p.txt --input-format ele", "choose from"),
                ("check - -", "standard input"), ("check p.txt", "missing")):
            with self.subTest(line=line):
                self.fails(line.split(), cause, status=2)
                self.assertEqual(self.files(), ["p.txt", "q.txt"])

    def test_options_and_operands_in_any_order(self):
        self.write("-p.txt", SQUARE)
        done = self.specgeom("delaunay", "-q", "--dim=2", "--", "-p.txt")
        self.assertEqual((len(rows(done.stdout)), done.stderr), (4, ""))


if __name__ == "__main__":
    unittest.main()
