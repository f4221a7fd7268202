"""--specloop-loop=FILE:LINE marks a loop with no edit to the source."""

from project import FORCED, ProjectTest


class LoopOption(ProjectTest):
    def setUp(self):
        super().setUp()
        self.edit("fill.c", "#pragma specloop\n", "")
        self.line = self.line_of("fill.c", "for (")

    def test_without_it_nothing_is_speculated(self):
        self.build_sample()
        self.assertEqual(self.execute(FORCED).loops, [])

    def test_ways_to_name_the_file(self):
        for name, level in (("fill.c", "-O2"), ("./fill.c", "-O0"), (self.folder / "fill.c", "-g")):
            with self.subTest(name):
                option = f"--specloop-loop={name}:{self.line}"
                self.assertEqual(self.build_sample(level, option), "")
                self.assertEqual(self.assert_speculates()["location"], f"fill.c:{self.line}")

    def test_a_loop_in_an_included_file(self):
        self.write("outer.c", '#include "fill.c"\n')
        self.cc(f"--specloop-loop=fill.c:{self.line}", "main.c", "outer.c", "mix.c")
        self.assert_speculates("a.out")

    def test_repeated(self):
        places = {f"fill.c:{self.line}", f"main.c:{self.line_of('main.c', 'k < 1024')}"}
        self.build_sample(*(f"--specloop-loop={place}" for place in [*places, *places]))
        outcome = self.execute(FORCED)
        self.assertEqual(outcome, self.sequential())
        self.assertCountEqual([loop["location"] for loop in outcome.loops], places)

    def test_other_files_and_the_link_step_ignore_it(self):
        option = f"--specloop-loop=fill.c:{self.line}"
        self.write("refill.c", "int unrelated;\n")
        sources = "main.c", "fill.c", "mix.c", "refill.c"
        self.assertEqual(self.cc(option, "-Werror", "-c", *sources), "")
        self.assertEqual(self.cc(option, "-Werror", "main.o", "fill.o", "mix.o"), "")
        self.assert_speculates("a.out")

    def test_no_loop_on_that_line(self):
        for line in (self.line - 1, self.line + 1, 9999):
            with self.subTest(line):
                outcome = self.try_cc(f"--specloop-loop=fill.c:{line}", "-c", "fill.c")
                self.assertEqual(outcome.ending, "exit 1")
                self.assertRegex(outcome.stderr, "error: .*loop")
                self.assertIn(f"fill.c:{line}", outcome.stderr)
                self.assertFalse((self.folder / "fill.o").exists())

    def test_malformed(self):
        for place in ("", "fill.c", "fill.c:", ":5", "fill.c:0", "fill.c:-5", "fill.c:5x"):
            with self.subTest(place):
                outcome = self.try_cc(f"--specloop-loop={place}", "-c", "fill.c")
                self.assertRegex(outcome.ending, "exit [12]")
                self.assertIn("FILE:LINE", outcome.stderr)
