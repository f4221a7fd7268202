"""specloop-cc takes clang's arguments."""

import re
import shutil

from project import FORCED, TRIPS, ProjectTest
from toolchain import CC, CLANG, run


class Flags(ProjectTest):
    def test_speculates_with_common_flags(self):
        for flags in ("-O0", "-O1", "-O3", "-Os", "-O0 -g", "-g -fno-omit-frame-pointer",
                      "-std=c99 -pedantic -Wall -Wextra -Werror", "-fno-pie -no-pie",
                      "-fstack-protector-all -D_FORTIFY_SOURCE=2 -fvisibility=hidden",
                      "-ffunction-sections -fdata-sections -Wl,--gc-sections,--as-needed -s"):
            with self.subTest(flags):
                self.assertEqual(self.build_sample(*flags.split()), "")
                self.assert_speculates()

    def test_separate_steps_and_an_archive(self):
        self.assertEqual(self.cc("-O2", "-Werror", "-c", "fill.c", "mix.c"), "")
        self.command("gcc", "-c", "main.c")
        self.command("ar", "rcs", "libsample.a", "fill.o", "mix.o")
        self.assertEqual(self.cc("-Werror", "main.o", "-L.", "-lsample"), "")
        self.assert_speculates("a.out")

    def test_through_preprocessed_source_and_assembly(self):
        self.assertEqual(self.cc("-Werror", "-E", "fill.c", "-o", "fill.i"), "")
        self.assertIn("#pragma specloop", (self.folder / "fill.i").read_text())
        self.assertEqual(self.cc("-Werror", "-O2", "-S", "fill.i"), "")
        self.assertEqual(self.cc("-Werror", "-c", "fill.s"), "")
        self.cc("main.c", "fill.o", "mix.c", "-o", "program")
        self.assert_speculates()

    def test_source_on_standard_input(self):
        source = (self.folder / "fill.c").read_text()
        self.command(CC, "main.c", "mix.c", "-o", "program", "-x", "c", "-", stdin=source)
        self.assert_speculates()

    def test_response_file(self):
        self.write("arguments", "-Werror -O2 -c fill.c\n")
        self.assertEqual(self.cc("@arguments"), "")
        self.cc("main.c", "fill.o", "mix.c", "-o", "program")
        self.assert_speculates()

    def test_dependency_lists(self):
        listed = self.try_cc("-Werror", "-MM", "fill.c")
        self.assertEqual((listed.stdout, listed.stderr), ("fill.o: fill.c sample.h\n", ""))
        self.cc("-MMD", "-c", "fill.c")
        self.assertIn("sample.h", (self.folder / "fill.d").read_text())

    def test_syntax_only(self):
        self.assertEqual(self.cc("-Werror", "-fsyntax-only", "fill.c"), "")

    def test_shared_libraries(self):
        self.cc("-O2", "-fPIC", "-shared", "mix.c", "-o", "libmix.so")
        self.cc("-O2", "-fPIC", "-shared", "fill.c", "./libmix.so", "-o", "libfill.so",
                "-Wl,-z,defs")
        self.command("gcc", "main.c", "./libfill.so", "./libmix.so", "-o", "program")
        self.assert_speculates()

    def test_dlopen_and_dlclose(self):
        self.cc("-O2", "-fPIC", "-shared", "fill.c", "mix.c", "-o", "libfill.so")
        self.command("gcc", "main.c", "loader.c", "mix.c", "-ldl", "-o", "program")
        self.assert_speculates()
        again = self.execute(FORCED, TRIPS, 100, 5)
        self.assertEqual(again, self.sequential(TRIPS, 100, 5))
        self.assertEqual([loop["iterations"] for loop in again.loops], [5 * TRIPS])

    def test_results_hold_with_other_instrumentation(self):
        for flags in ("-flto", "-fsanitize=undefined", "-fsanitize=address", "--coverage"):
            # Each needs a linker plugin or a library that the plain compiler may lack too.
            if run([CLANG, flags, "main.c", "fill.c", "mix.c"], cwd=self.folder).ending == "exit 0":
                with self.subTest(flags):
                    self.build_sample(flags)
                    outcome = self.execute(FORCED, TRIPS, 4000)
                    # ASan remarks on any use of swapcontext.
                    outcome.stderr = re.sub(r".*makecontext/swapcontext.*\n", "", outcome.stderr)
                    self.assertEqual(outcome, self.sequential(TRIPS, 4000))

    def test_called_through_a_link_on_the_path(self):
        (self.folder / "cc").symlink_to(shutil.which(CC))
        self.command("env", f"PATH={self.folder}:/usr/bin:/bin", "cc", "main.c", "fill.c", "mix.c")
        self.assert_speculates("a.out")

    def test_other_compilers_ignore_the_pragma(self):
        self.command("gcc", "main.c", "fill.c", "mix.c", "-o", "program")
        self.assertEqual(self.execute({}), self.sequential())
