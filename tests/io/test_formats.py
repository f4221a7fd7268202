"""The readers of the other formats, and how a format is found."""

import gzip
import json
import math
import struct
import unittest

import samples
from samples import BY_FORMAT, LAS_POINTS, PLANE, POINTS, WHOLE, las, npy, ply, table
from specgeom_case import Case, rows


def every_sample():
    for name, files in BY_FORMAT.items():
        for content in files:
            expected = LAS_POINTS if name == "las" else POINTS
            yield name, content.encode() if isinstance(content, str) else content, expected


class EveryFormat(Case):
    def test_is_found_by_content(self):
        for name, content, expected in every_sample():
            note = "first frame" if name == "chemistry" else None
            self.reads(content, expected, name="points", note=note)
            self.reads(content, expected, "--input-format", name, name="a.json", note=note)

    def test_gzipped_on_standard_input(self):
        for name, content, expected in every_sample():
            members = gzip.compress(content[:20]) + gzip.compress(content[20:])
            done = self.specgeom("convert", "-", input=members)
            self.assertEqual(rows(done.stdout), [list(point) for point in expected], name)

    def test_takes_dim_and_columns(self):
        for name, content, expected in every_sample():
            self.reads(content, [point[:2] for point in expected], "--dim", 2, "-q")
            if name not in ("text", "json", "wkt"):
                self.reads(content, [(z, x) for x, _, z in expected], "--columns", "z,x", "-q")

    def test_text_formats_as_windows_saves_them(self):
        for name, content, expected in every_sample():
            if name not in ("npy", "las") and b"binary" not in content:
                text = content.decode().replace("\n", "\r\n")
                self.reads(text.encode("utf-8-sig"), expected, "-q")
                self.reads(text.encode("utf-16"), expected, "-q")

    def test_no_truncation_is_missed(self):
        whole = {"a.npy": npy(POINTS), "a.ply": ply("binary_little_endian"), "a.las": las(4),
                 "a.json": json.dumps(POINTS).encode(), "a.txt.gz": gzip.compress(b"1 2\n3 4\n")}
        for name, content in whole.items():
            for size in range(len(content) - 1, 0, -7):
                self.refuses(content[:size], name=name)
            self.refuses(content[:-1], "truncated", name=name)
        for name, text in (("a.node", samples.NODE), ("a.off", samples.OFF),
                           ("a.txt", samples.QHULL), ("a.xyz", samples.CHEMISTRY),
                           ("a.ply", ply("ascii").decode())):
            lines = text.splitlines(keepends=True)
            self.refuses("".join(lines[:5 if name == "a.xyz" else -2]), "truncated", name=name)

    def test_a_count_is_checked_before_memory_is_reserved(self):
        huge = 2_000_000_000
        for name, content in (("a.npy", npy(POINTS, shape=(huge, 3))),
                              ("a.las", las(2, count=huge)),
                              ("a.npy", npy(POINTS, shape=(10**17, 200))),
                              ("a.las", las(4, count=2**63)),
                              ("a.ply", ply("ascii", count=huge)),
                              ("a.ply", ply("binary_big_endian", count=huge)),
                              ("a.node", samples.NODE.replace("4 3 1", f"{huge} 3 1")),
                              ("a.off", samples.OFF.replace("4 2", f"{huge} 2")),
                              ("a.txt", samples.QHULL.replace("\n4\n", f"\n{huge}\n")),
                              ("a.xyz", str(huge) + samples.CHEMISTRY[1:])):
            self.refuses(content, "announces", "truncated", name=name)

    def test_a_count_that_is_too_small(self):
        for name, content in (("a.npy", npy(POINTS, shape=(3, 3))),
                              ("a.ply", ply("binary_big_endian", count=3)),
                              ("a.node", samples.NODE.replace("4 3 1", "3 3 1")),
                              ("a.off", samples.OFF.replace("4 2", "3 2")),
                              ("a.txt", samples.QHULL.replace("\n4\n", "\n3\n")),
                              ("a.xyz", "3" + samples.CHEMISTRY[1:])):
            self.refuses(content, "count", name=name)
        self.reads(las(2, count=3), LAS_POINTS[:3], note="ignoring 28 bytes")

    def test_nan_is_named_with_its_line(self):
        for text, line in ((samples.NODE, 4), (samples.QHULL, 4), (samples.OFF, 6),
                           (samples.OBJ, 5), (samples.CHEMISTRY, 4), (ply("ascii").decode(), 18)):
            self.refuses(text.replace("5.5", "nan"), f"line {line}:", "NaN")

    def test_other_files(self):
        self.refuses(b"PK\x03\x04rest", "ZIP")
        self.refuses(b"SQLite format 3\0", "GeoPackage")
        self.refuses("# .PCD v0.7\nSIZE 4 4 4\n", "PCD")
        self.refuses("solid\nfacet normal 0 0 1\n", "not supported", ".ply", name="a.stl")
        self.refuses(bytes(range(256)), "binary data")
        self.refuses(gzip.compress(bytes(1 << 20)), "binary data")
        self.refuses(gzip.compress(b"1 2\n")[:-8] + bytes(8), "damaged")
        for name in ("a.npy", "a.las", "a.ply"):
            self.refuses("1 2 3\n4 5 6\n7 8 9\n", "not a", name=name)
        self.fails(["convert", "absent.csv"], "absent.csv", "No such file")
        self.fails(["convert", "."], "Is a directory")


class Npy(Case):
    def test_types_and_orders(self):
        for code in ("f2", "f4", "f8", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"):
            points = [(-x, y, z) for x, y, z in WHOLE] if code[0] != "u" else WHOLE
            self.reads(npy(points, "<" + code), points)
            self.reads(npy(points, ">" + code, column_major=True, version=3), points)

    def test_every_column_is_a_coordinate(self):
        points = [(*point, 1, 2) for point in POINTS]
        self.reads(npy(points), points)

    def test_refusals(self):
        self.refuses(npy([(1, 2), (3, math.inf)]), "record 2", "infinity")
        self.refuses(npy([(1, 2), (2**53 + 1, 0)], "<i8"), "record 2", "no equal")
        self.refuses(npy(POINTS, shape=(2, 2, 3)), "3 axes")
        self.refuses(npy(POINTS).replace(b"<f8", b"<c8"), "type")
        self.refuses(npy(POINTS).replace(b"'<f8'", b"[(x)]"), "named fields")
        self.refuses(npy([range(300)] * 2), "limit of 256")


class Las(Case):
    def test_versions(self):
        for minor, point_format, length in ((0, 0, 20), (1, 1, 28), (2, 3, 40), (3, 5, 63),
                                            (4, 6, 30), (4, 10, 67)):
            self.reads(las(minor, point_format, length), LAS_POINTS)

    def test_extended_records_are_no_points(self):
        content = bytearray(las(4, count=5) + bytes(100))
        struct.pack_into("<Q", content, 235, len(content) - 100)
        self.refuses(content, "announces 5")

    def test_refusals(self):
        self.refuses(las(2, point_format=0x81), "LAZ")
        self.refuses(las(5), "1.5")
        self.refuses(las(2, length=12), "12 bytes")


class Json(Case):
    def test_forms(self):
        self.reads(json.dumps([{"y": y, "tags": [1, {"x": 2}], "x": str(x)} for x, y in PLANE]),
                   PLANE)
        self.reads('[{"lat": 1, "lon": 2}, {"lon": 4, "lat": 3, "more": null}]', [(2, 1), (4, 3)])
        self.reads('// note\n{"size": [1, 2], "points": [[1, 2]]}', [(1, 2)], name="a.json")
        self.reads(json.dumps([(*point, 9) for point in POINTS]), POINTS, note="first three")

    def test_one_object_a_line(self):
        features = table('{{"type": "Feature", "geometry": {{"coordinates": [{0}, {1}]}}}}\n')
        self.reads(features, PLANE)
        self.reads("// wells\n" + samples.JSON_LINES, POINTS, name="a.jsonl")
        self.refuses(samples.JSON_LINES[:-3], "truncated")
        self.refuses(samples.JSON_LINES + '{"x": 1, "z": 2}', "record 5", "'y' is missing")

    def test_refusals(self):
        for text, words in (("[[1,2],[3]]", ["record 2", "ragged"]),
                            ("[[1,2],[3,null]]", ["record 2", "missing"]),
                            ("[[1,2,null],[3,4,5]]", ["record 1", "missing"]),
                            ('[[1,2,"a"],[3,4,5]]', ["record 2", "record 1"]),
                            ("[[1,2],[3,1e999]]", ["record 2", "infinity"]),
                            ("[[1,2],\n[3,NaN]]", ["line 2", "NaN"]),
                            ("[[1,2],\n[3 4]]", ["line 2", "not valid JSON"]),
                            ("[[1,2]]\n[[3,4]]", ["line 2", "not valid JSON"]),
                            ('[{"x":1,"y":2},{"x":3}]', ["record 2", "'y' is missing"]),
                            ('[{"a":1,"b":2}]', ["--columns"]),
                            ("[[[1,2],[3,4]]]", ["record 1"]), ("[1,2,3,4]", ["expected a point"]),
                            ('{"a":1}', ["array of points"]), ("[]", ["no data rows"]),
                            ('{"points":[[1,2]],"vertices":[[3,4]]}', ["ambiguous"]),
                            ("[" * 1000, ["limit of 64"])):
            self.refuses(text, *words, name="a.json")


class Wkt(Case):
    def test_forms(self):
        for row in ("POINT({0} {1})", "Point ({0} {1})", '"POINT M ({0} {1} 9)",a',
                    "{n}\tSRID=4326;POINT({0} {1})"):
            self.reads(table(row), PLANE)
        self.reads("Wells\nid;geometry\n" + table("{n};POINT ZM ({0} {1} {2} 9)"), POINTS)

    def test_named_columns_come_first(self):
        self.reads("WKT,x,y\n" + table("POINT (0 0),{0},{1}"), PLANE)
        self.reads("WKT,a,b\n" + table("POINT (0 0),{0},{1}"), PLANE, "--columns", "a,b")
        self.reads(table("Point ({n}),{0},{1}"), PLANE, note="using columns 2, 3")

    def test_refusals(self):
        for row, cause in (("POINT (1 2 3)", "ragged"), ("POINT (1 nan)", "NaN"),
                           ("POINT EMPTY", "expected a point"), ("POINT (1 2", "expected a point"),
                           ("", "expected a point"), ('"LINESTRING (1 2, 3 4)"', "GeoJSON")):
            self.refuses(f"a,WKT\n1,POINT (1 2)\n2,{row}\n", "line 3", cause)
        self.refuses("a,WKT\n1,\n2,POINT (1 2)\n", "line 2", "expected a point")


class Counted(Case):
    def test_node(self):
        self.reads("4 2 0 0\n" + table("{n} {0} {1}"), PLANE, name="a.node.gz")
        self.refuses("3 2 0 0\n1 0 0\n3 1 0\n4 0 1\n", "line 3", "number", name="a.node")
        self.refuses("2 2 0 0\n1 0.5 0.5\n2 1.5\n", "line 3", "ragged", name="a.node")

    def test_qhull_has_any_dimension(self):
        self.reads("4\n4\n" + table("{0} {1} {2} 1"), [(*point, 1) for point in POINTS])

    def test_off(self):
        self.reads("COFF 4 0 0\n" + table("{0} {1} {2} 255 0 0 255"), POINTS)
        self.reads("OFF4 0 0\n" + table("{0} {1} {2}"), POINTS)
        self.reads("nOFF\n2\n4 0 0\n" + table("{0} {1}"), PLANE)
        self.refuses("OFF BINARY\n", "not supported")

    def test_obj(self):
        self.refuses("v 1 2 3\nv 4 5\n", "line 2", "missing coordinate")
        self.refuses("v 1 2 3\nf 1 2 3\n", "line 2", "vertex 3")

    def test_chemistry(self):
        for comment, row in (("", "C {0} {1} {2}"), ("17", "Fe2+\t{0}\t{1}\t{2}\t0.1"),
                             ("step 1", "8 {0} {1} {2}"), ("energy = -1.5 eV", "H {0} {1} {2}"),
                             ("a b c d", "H {0} {1} {2}"), ("frame 1 0.5 fs", "H {0} {1} {2}"),
                             ("pbc=F Properties=species:S:1:q:R:2:pos:R:3", "H 1 2 {0} {1} {2}")):
            self.reads(f"4\n{comment}\n" + table(row), POINTS, name="a.xyz", note="first frame")
        self.reads("4\n" + table("{0} {1} {2} 9", WHOLE), WHOLE, name="a.xyz", note="first three")

    def test_ply(self):
        self.refuses(ply("ascii").replace(b"float y", b"float q"), "no x and y")
        self.refuses(ply("ascii").replace(b"float y", b"real y"), "line 11")
        self.refuses(ply("ascii").replace(b" 5.5", b""), "line 18", "ragged")


if __name__ == "__main__":
    unittest.main()
