"""Delimited text gives the right points, however it was saved, or an error that says why not."""

import unittest

from samples import CSV, PLANE, POINTS, WHOLE, table
from specgeom_case import Case

XYZ = table("{0} {1} {2}")


class Dialects(Case):
    def test_delimiters(self):
        for delimiter in (" ", "   ", "\t", " \t", ",", ", ", " , ", ";", "; ", "|", "\u00a0"):
            self.reads(table(delimiter.join(["{0}", "{1}", "{2}"])), POINTS)
            self.reads(table(delimiter.join(['"{0}"', '"{1}"'])), PLANE)
            self.reads(f"y{delimiter}x\n" + table("{1}" + delimiter + "{0}" + delimiter), PLANE)
        self.reads("sep=:\nx:y\n" + table("{0}:{1}"), PLANE)
        self.reads("1\t\t2\n3.25\t4\n5.25\t6\n", [(1, 2), (3.25, 4), (5.25, 6)])

    def test_line_ends(self):
        for text in (XYZ, CSV):
            for end in ("\r\n", "\r", "\n\n", " \n \n"):
                self.reads(text.replace("\n", end), POINTS)
            self.reads(text.rstrip(), POINTS)
            self.reads(text + "\x1a", POINTS)
        self.reads(CSV + ",,,\n,,,\n", POINTS)

    def test_encodings(self):
        text = CSV.replace("name", "Höhe über NN")
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252",
                         "cp850", "mac-roman"):
            self.reads(text.encode(encoding), POINTS)
        for label, encoding in (("表示ポ", "cp932"), ("Высота", "cp1251"), ("测量", "gbk")):
            self.reads(CSV.replace("well", label).encode(encoding), POINTS)
        self.reads(("Länge;Höhe\n" + table("{1};{0}")).encode("cp1252"), PLANE,
                   "--columns", "Höhe,Länge")
        self.reads("\u22121.5 ２．５\n1 2\n", [(-1.5, 2.5), (1, 2)])
        self.refuses(XYZ.encode("utf-16")[:-1], "truncated")

    def test_quotes(self):
        self.reads('x,note,y\n1,"two\nlines, 7,8",2\n3,5" pipe,4\n', [(1, 2), (3, 4)])
        self.reads('"x" "y"\n' + table('"{m}" {0} {1}'), PLANE)
        self.refuses('x,y,n\n1,2,a\n3,4,"b\n5,6,c\n', "line 3", "quote")
        self.refuses('x,y,n\n1,2,a\n3,4,"b\n5,6,c\n7,8,"d"\n', "line 3", "quote")

    def test_numbers(self):
        self.reads("+1e3 .5\n2.D-1 -7.\n", [(1000, 0.5), (0.2, -7)])
        self.reads("0.1 9007199254740993\n1e-400 1.7976931348623157e308\n",
                   [(0.1, 2.0**53), (0, 1.7976931348623157e308)])

    def test_decimal_commas(self):
        for pattern in ("{0};{1}", "{0}\t{1}", "{0} {1}"):
            self.reads(table(pattern).replace(".", ","), PLANE)
        self.reads('x,y\n"1,5","2,25"\n3,4\n', [(1.5, 2.25), (3, 4)])
        self.reads("1;2\n" * 300 + "1,5;2\n", [(1, 2)] * 300 + [(1.5, 2)])

    def test_thousands(self):
        expected = [(1234, 7), (1234567.5, 0.25)]
        self.reads('"1,234",7\n"1,234,567.5",0.25\n', expected)
        self.reads("1.234;7\n1.234.567,5;0,25\n", expected)
        self.reads("1\u00a0234;7\n1\u202f234\u202f567,5;0,25\n", expected)
        self.reads("1'234;7\n1'234'567.5;0.25\n", expected)

    def test_ambiguous_marks(self):
        text = "1,234\t5,678\n2,000\t3\n"
        self.refuses(text, "line 1", "ambiguous", "--decimal")
        self.reads(text, [(1.234, 5.678), (2, 3)], "--decimal", "comma")
        self.reads(text, [(1234, 5678), (2000, 3)], "--decimal", "point")
        self.reads(text.replace("\t", ";"), [(1.234, 5.678), (2, 3)], note="decimal comma")
        self.refuses("1,5;2\n3.5;4\n", "line 2", "mixed")
        self.refuses("1,5;2\n3.500;4\n", "line 2", "mixed")
        self.refuses("1.5;2\n3,500;4\n", "line 2", "mixed")
        self.refuses("x,y\n1,5,2,5\n3,5,4,5\n", "line 2", "ragged")


class Preambles(Case):
    def test_comments(self):
        self.reads("# 1 2 3\n% 4 5 6\n// 7 8 9\n" + table("{0} {1} {2} # no. {n}\n#{n} 0 0"),
                   POINTS)
        self.reads(table('{0} {1} # a 5" pipe'), PLANE)
        self.reads(table("{0},{1} # no. {n}"), PLANE)

    def test_titles(self):
        for title in ("Wells of the north field", "Survey 2024", "Site 12 survey", "2024-01-05",
                      "Exported,2024-01-05 10:30", "======", "Latitude and longitude of all wells"):
            self.reads(f"{title}\n\nlat,lon\n" + table("{1},{0}"), PLANE)
            self.reads(f"{title}\n" + table("{0} {1}"), PLANE, note="")

    def test_count_lines(self):
        for count in ("4", "4 3", "3 4", "4 points"):
            self.reads(f"{count}\n" + XYZ, POINTS)
        self.reads("4\nx,y\n" + table("{0},{1}"), PLANE)
        self.reads("4\nx y z i\n" + table("{0} {1} {2} 7", WHOLE), WHOLE, name="a.xyz")
        self.refuses("5\n" + XYZ, "line 1", "count is 5", "truncated")
        self.refuses("3\n" + XYZ, "line 1", "count is 3")
        self.reads("2 4\n" + table("{0} {1}"), [(2, 4)] + PLANE, note="line 1 is read as a point")

    def test_units_below_the_header(self):
        for units in ("m,m", "(ft),(ft)", "----,----"):
            self.reads(f"x,y\n{units}\n" + table("{0},{1}"), PLANE)

    def test_a_broken_first_row_is_no_title(self):
        for row in ("1.5 abc 2", "abc 1.5 2", "nan nan nan", "1 2", "1 2 3 4", "1.5", "1,2,3",
                    "NA NA NA", "(1) (2) (3)", "1km 2km 3km", "#N/A 1 2", "1 2 3 abc"):
            self.refuses(f"{row}\n" + XYZ, "line 1")
            self.refuses(f"x y z\n{row}\n" + XYZ, "line 2")


class Columns(Case):
    def test_names(self):
        for x, y in (("x", "y"), ("X", "Y"), ("lon", "lat"), ("Longitude", "LATITUDE"),
                     ("lng", "Lat"), ("longitude_deg", "latitude_deg"), ("Easting", "Northing"),
                     ("X (m)", "Y (m)"), ("POINT_X", "POINT_Y"), ("x1", "x2"),
                     ("decimalLongitude", "decimalLatitude")):
            self.reads(f"id,{y},value,{x}\n" + table("{n},{1},7,{0}"), PLANE)
        self.reads("nx,z,y,x,normal_z\n" + table("0,{2},{1},{0},1"), POINTS)
        self.reads("dme_lat,dme_lon,lat_deg,lon_deg\n" + table(",,{1},{0}"), PLANE)
        self.reads("Y (m) X (m)\n" + table("{1} {0}"), PLANE)
        self.reads("x1,x2,x3,x4\n" + table("{0},{1},{2},{n}"),
                   [(*point, n) for n, point in enumerate(POINTS)])

    def test_an_elevation_is_a_coordinate_on_request(self):
        text = "northing,easting,elevation\n" + table("{1},{0},{2}")
        self.reads(text, PLANE, note="--dim 3")
        self.reads(text, POINTS, "--dim", 3)

    def test_header_in_a_comment(self):
        self.reads("# by hand\n# id lat lon\n" + table("{n} {1} {0}"), PLANE)
        self.reads("lat,lon\n" + table("{1} {0}"), PLANE)
        self.reads("//Y,X,Z\n" + table("{1},{0},{2}"), POINTS)

    def test_guesses_are_noted(self):
        self.reads("lon,lat,x,y\n" + table("0,0,{0},{1}"), PLANE, note="using columns x, y")
        self.reads("id,a,b\n" + table("{n},{0},{1}"), PLANE, note="using columns a, b")
        self.reads(",0,1\n" + table("{n},{0},{1}"), PLANE, note="using columns")
        self.reads(table("P{n} {0} {1}"), PLANE, note="using columns 2, 3")

    def test_row_names_have_no_name(self):
        for delimiter in " ", "\t", ",":
            for name in '"{m}"', '"well {n}"', "{m}", "{n}":
                body = table(delimiter.join([name, "{0}", "{1}"]))
                self.reads(f"x{delimiter}y\n" + body, PLANE)
                self.reads(f"V1{delimiter}V2\n" + body, PLANE, note="using columns V1, V2")
        self.reads(table('"{m}7" {0} {1}'), PLANE, note="using columns 2, 3")
        self.refuses("x y\n" + XYZ, "line 2", "ragged")

    def test_numbers_of_rows_and_columns_are_noted(self):
        self.reads(table("{m},{0},{1}"), [(n + 1, *point) for n, point in enumerate(PLANE)],
                   note="column 1 counts the rows")
        self.reads(table("{m},{0},{1}"), PLANE, "--columns", "2,3")
        for delimiter in " ", "\t", ",":
            text = ("0 1 2\n" + XYZ).replace(" ", delimiter)
            self.reads(text, [(0, 1)] + PLANE, "--dim", 2, note="line 1 is read as a point")
        self.reads("2 20\n" + "1 7\n" * 20, [(2, 20)] + [(1, 7)] * 20, note="line 1 is read")

    def test_no_header(self):
        text = table("{0} {1} {2} {n} 7")
        self.reads(text, POINTS, note="first three of 5 columns")
        self.reads(text, PLANE, "--dim", 2)
        self.reads(text, [(*point, n) for n, point in enumerate(POINTS)], "--dim", 4)
        self.reads(text, [(z, x) for x, _, z in POINTS], "--columns", "3,1")
        self.reads("1\n2.5\n", [[1], [2.5]], "--dim", 1)

    def test_columns_option(self):
        text = "a,b,c,d\n" + table("{2},7,{1},{0}")
        self.reads(text, POINTS, "--columns", "D, c,1")
        self.reads(text, PLANE, "--columns", "d,c,a", "--dim", 2)
        for columns, cause in (("a,e", "no column is named 'e'"), ("1,5", "no column 5"),
                               ("0,1", "no column 0"), ("a,1", "twice")):
            self.refuses(text, cause, options=["--columns", columns])
        self.refuses(XYZ, "no header", options=["--columns", "x,y"])
        self.refuses(XYZ, "only 3", options=["--dim", 4])

    def test_ambiguous_headers(self):
        for header in ("a,b,c,d", "x,y,x,d", "from_lat,from_lon,to_lat,to_lon", "id,lat,v,name"):
            self.refuses(header + "\n" + table("{0},{1},{2},7"), "line 1", "--columns")


class Boxes(Case):
    def pairs(self, text, *options):
        return self.specgeom("boxes", self.write("boxes.csv", text), *options).stdout

    def test_columns(self):
        lows_first = "0,0,2,2\n1,1,3,3\n1,5,3,6\n"
        self.assertEqual(self.pairs(lows_first), "0 1\n")
        self.assertEqual(len(self.pairs(lows_first, "--dim", 1).splitlines()), 3)
        by_axis = "7,0,2,0,2\n8,1,3,1,3\n9,1,3,5,6\n"
        self.assertEqual(self.pairs("id,xmin,xmax,ymin,ymax\n" + by_axis), "0 1\n")
        self.assertEqual(self.pairs(by_axis, "--columns", "2,4,3,5"), "0 1\n")
        self.fails(["boxes", self.write("odd.csv", by_axis)], "odd.csv", "5 columns")

    def found(self, boxes, *options, **settings):
        self.write("points.csv", "lon,lat\n1,10\n2,20\n10,1\n5,12\n")
        return self.specgeom("kdtree", "points.csv", "--queries", self.write("boxes.csv", boxes),
                             *options, **settings)

    def test_names_give_each_bound_its_axis_and_side(self):
        for text in ("xmin,ymin,ymax,xmax\n0,5,25,3", "minlat,minlon,maxlat,maxlon\n5,0,25,3",
                     "Y_max,Y_min,X_max,X_min\n25,5,3,0", "south,west,north,east\n5,0,25,3",
                     "x2,x1,y1,y2\n3,0,5,25", "from_x,to_x,from_y,to_y\n0,3,5,25",
                     "y,x,y2,x2\n5,0,25,3", "low2,low1,high1,high2\n5,0,3,25",
                     "id,left,top,right,bottom\n1,0,25,3,5", "left,top,right,bottom\n0,5,3,25",
                     "a_min,b_min,b_max,a_max\n0,5,25,3", "# xmin xmax ymin ymax\n0 3 5 25",
                     "width,height,min_score,xmin,ymin,xmax,ymax\n640,480,1,0,5,3,25",
                     '[{"ymax": 25, "xmin": 0, "ymin": 5, "xmax": 3}]', "x1,x2,x3,x4\n0,5,3,25",
                     "# the size of it\n0 5 3 25"):
            with self.subTest(text):
                self.assertEqual(sorted(self.found(text).stdout.splitlines()), ["0 0", "0 1"])

    def test_names_that_are_no_bounds(self):
        for header, cause in (("x,y,w,h", "size"), ("left,top,width,height", "size"),
                              ("xmin,ymin,xmax,area", "no opposite"), ("x,y,u,v", "points"),
                              ("xmin,xmax,lon_min,lon_max", "several")):
            with self.subTest(header):
                message = self.found(header + "\n0,5,3,25\n", status=1).stderr
                self.assertRegex(message, f"boxes.csv: line 1: .*{cause}.* --query-columns")
        self.fails(["boxes", self.write("a.node", "1 2 0 0\n1 0.5 1.5\n")], "points, not boxes")
        self.fails(["boxes", self.write("a.json", '[{"b": 1, "a": 2}]')], "--columns")

    def test_options_for_the_queries(self):
        done = self.found("a\tb\tc\td\n25,000\t3,000\t5,000\t1,500\n", "--decimal", "comma",
                          "--query-columns", "d,c,b,a")
        self.assertEqual(done.stdout, "0 1\n")


class BadRows(Case):
    def test_each_is_named_with_its_line(self):
        causes = {"1,nan": "NaN", "-inf,1": "infinity", "1e999,1": "infinity", "1,": "missing",
                  ",1": "missing", "1,NA": "missing", "1": "ragged", "1,2,3": "ragged",
                  "1,abc": "'abc'", "1,2m": "'2m'", "0x10,1": "'0x10'", "x,y": "'x'",
                  "1,2\0\0": "not a number"}
        for row, cause in causes.items():
            for good in (2, 400):
                self.refuses("x,y\n" + "1,2\n" * good + row + "\n3,4\n", f"line {good + 2}:", cause)

    def test_a_ragged_row_does_not_change_the_delimiter(self):
        self.refuses("1,5;2,5\n3,5;7;4,5\n5,5;6,5\n", "line 2", "ragged")
        self.refuses("1\t2\t3\n4\t\t6\n7\t8\t9\n", "line 2", "missing")

    def test_zeros_in_an_unused_column(self):
        self.refuses("x,y,n\n" + "1,2,a\n" * 400 + "1,2,b" + "\0" * 512 + "c\n", "line 402", "zero")

    def test_a_column_that_starts_late(self):
        self.refuses("1,2,\n" * 300 + "1,2,3\n", "line 301", "missing")

    def test_a_column_of_no_numbers(self):
        self.refuses("name,x,y\na,1,(2)\nb,3,(4)\n", "line 2", "'(2)'")

    def test_rows_that_may_be_no_points(self):
        self.refuses("name,x,y\na,1,2\n#7,3,4\n", "line 3", "ambiguous")
        self.reads("name,x,y\na,1,2\n# b,3,4\n#note\n", [(1, 2)])
        self.refuses("name,x,y\na,1,2\nb,3,4\nTotal,4,6\n", "line 4", "totals")

    def test_no_data(self):
        self.refuses("", "empty")
        self.refuses("x,y\n", "no data rows")
        self.refuses("# nothing\n\n", "no data rows")
        self.refuses("1.5\n2.5\n", "line 1", "two or more numbers", "--dim 1")

    def test_limits(self):
        self.refuses("1 2\n" + "1 " * 20000, "line 2", "limit of 16384")


if __name__ == "__main__":
    unittest.main()
