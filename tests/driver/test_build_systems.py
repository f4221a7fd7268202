"""CC=specloop-cc in Make, CMake and configure scripts."""

from project import ProjectTest
from toolchain import CC


class BuildSystems(ProjectTest):
    def test_make_with_its_built_in_rules(self):
        self.write("Makefile", "CFLAGS = -O2 -Wall -Werror\nmain: main.o fill.o mix.o\n")
        self.command("make", f"CC={CC}")
        self.assert_speculates("main")

    def test_cmake(self):
        self.write("CMakeLists.txt", """
            cmake_minimum_required(VERSION 3.21)
            project(sample C)
            find_package(Threads REQUIRED)
            add_library(fill SHARED fill.c mix.c)
            add_executable(program main.c)
            target_link_libraries(program fill Threads::Threads)
            """)
        self.command("cmake", "-B", "build", f"-DCMAKE_C_COMPILER={CC}",
                     "-DCMAKE_BUILD_TYPE=Release")
        self.command("cmake", "--build", "build")
        self.assert_speculates("build/program")

    def test_questions_about_the_compiler(self):
        for question, answer in (("--version", "clang"), ("-v", "clang"), ("-dumpmachine", "linux"),
                                 ("-dumpversion", "."), ("-print-search-dirs", "libraries")):
            with self.subTest(question):
                outcome = self.try_cc(question)
                self.assertEqual(outcome.ending, "exit 0")
                self.assertIn(answer, outcome.stdout + outcome.stderr)
                self.assertFalse((self.folder / "a.out").exists())

    def test_probes_that_must_succeed_in_silence(self):
        self.write("conftest.c", "char cos(void);\nint main(int n, char **v) "
                                 "{ return n > 1 ? cos() : 0; }\n")
        for flags in ("-c", "-E", "-lm -o conftest"):
            self.assertEqual(self.cc("-Werror", "-fno-builtin", "conftest.c", *flags.split()), "")
        self.command("./conftest")

    def test_probes_that_must_fail(self):
        self.write("header.c", "#include <no_such_header.h>\n")
        self.write("function.c", "char absent(void);\nint main(void) { return absent(); }\n")
        for arguments, cause in (("-E header.c", "no_such_header.h"), ("function.c", "absent"),
                                 ("-c mix.c --no-such-flag", "--no-such-flag"),
                                 ("-c missing.c", "missing.c"), ("", "no input files")):
            with self.subTest(arguments):
                outcome = self.try_cc(*arguments.split())
                self.assertEqual(outcome.ending, "exit 1")
                self.assertIn(cause, outcome.stderr)
