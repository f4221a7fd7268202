"""The pragma's clauses, and what the compiler says about marked loops."""

from project import TRIPS, ProjectTest
from toolchain import specloop

PRAGMA = "#pragma specloop\n"


class Diagnostics(ProjectTest):
    def compile(self, *flags):
        return self.try_cc("-O2", "-c", "fill.c", *flags)

    def at(self, fragment):
        return f"fill.c:{self.line_of('fill.c', fragment)}:\\d+: "

    def test_a_remark_names_the_speculated_loop(self):
        for flags in ([], ["-g"], ["-O0"]):
            with self.subTest(flags):
                remarks = self.compile("-Rpass=specloop", *flags).stderr
                self.assertRegex(remarks, self.at("for (") + "remark: ")

    def test_a_remark_names_the_line_that_serialises(self):
        self.edit("fill.c", "sum += value;", "sum += value;\nif (!value)\n"
                                             '__asm__ volatile("nop" : : : "memory");')
        self.assertEqual(self.compile().stderr, "")
        self.assertRegex(self.compile("-Rpass-missed=specloop").stderr,
                         self.at("__asm__") + "remark: .*assembly")

    def test_a_loop_that_cannot_be_speculated_gets_a_warning(self):
        self.edit("fill.c", "sum += value;", "jmp_buf state;\nif (!setjmp(state))\nsum += value;")
        self.edit("fill.c", '"sample.h"', '"sample.h"\n#include <setjmp.h>')
        outcome = self.compile("-Rpass-missed=specloop")
        self.assertEqual(outcome.ending, "exit 0")
        self.assertRegex(outcome.stderr, r"fill.c:\d+:\d+: warning: .*setjmp")
        self.assertRegex(outcome.stderr, f"fill.c:{self.line_of('fill.c', 'setjmp(')}\\b")
        self.assertEqual(self.compile("-Werror").ending, "exit 1")

    def test_a_pragma_without_a_loop(self):
        self.edit("fill.c", "    return sum;", "#pragma specloop /* stray */\n    return sum;")
        self.assertRegex(self.compile().stderr,
                         f"({self.at('stray')}|{self.at('return')})(error|warning): .*loop")

    def test_a_bad_clause_is_named(self):
        good = (self.folder / "fill.c").read_text()
        for clause in ("chunks(4)", "chunk(0)", "chunk(-1)", "chunk(4", "chunk", "threads(257)",
                       "threads(two)", "schedule(never)"):
            with self.subTest(clause):
                self.write("fill.c", good.replace(PRAGMA, f"#pragma specloop {clause}\n"))
                self.assertRegex(self.compile().stderr, self.at("#pragma") + "(error|warning): .*"
                                 + clause.partition("(")[0])

    def test_clauses_apply_and_the_environment_overrides_them(self):
        self.edit("fill.c", PRAGMA, "#define SIZE 20\n"
                                    "#pragma specloop chunk(SIZE) threads(3) schedule(fixed)\n")
        self.assertEqual(self.build_sample(), "")
        for overrides, threads, chunk in (({}, 3, 20), ({"threads": 2, "chunk": 5}, 2, 5)):
            loop = self.assert_speculates(settings=specloop(fallback="off", **overrides))
            self.assertEqual(loop["threads"], threads)
            self.assertAlmostEqual(loop["chunks"], TRIPS / chunk, delta=1)

    def test_the_pragma_from_a_macro(self):
        self.edit("fill.c", PRAGMA, '#define SPECULATE _Pragma("specloop")\nSPECULATE\n')
        self.assertEqual(self.build_sample(), "")
        self.assert_speculates()

    def test_the_pragma_beside_one_of_clang(self):
        self.edit("fill.c", PRAGMA, PRAGMA + "#pragma clang loop unroll(disable)\n")
        self.assertEqual(self.build_sample(), "")
        self.assert_speculates()
