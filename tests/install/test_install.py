"""A user builds a speculated loop and a triangulation from each form of the product."""

import os
import re
import shlex
import shutil
import sys
import tempfile
import unittest
from pathlib import Path

from toolchain import ROOT, build, run, run_reported, specloop

BUILD = Path(os.environ["TEST_BUILD"])
CONSUMER = Path(__file__).resolve().parent / "consumer"
LOOP_OUTPUT = "77031 takes 350 steps\n"
MESH_OUTPUT = f"{2 * 249 * 249} triangles\n"


def cached(name):
    return re.search(rf"^{name}:\w+=(.*)$", (BUILD / "CMakeCache.txt").read_text(), re.M)[1]


def output_of(*argv, settings=None):
    outcome = run(argv, settings)
    assert outcome.ending == "exit 0", f"{argv}: {outcome}"
    return outcome.stdout


class Case(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name).resolve()

    def speculates(self, expected, *argv):
        outcome = run_reported(argv, specloop(threads=2, fallback="off"))
        self.assertEqual((outcome.ending, outcome.stdout, outcome.stderr), ("exit 0", expected, ""))
        self.assertGreater(sum(loop["parallel_iterations"] for loop in outcome.loops), 0)

    def compiles_with(self, prefix):
        program = self.folder / "loop"
        self.assertEqual(
            build(prefix / "bin/specloop-cc", "-O2", CONSUMER / "loop.c", "-o", program), "")
        self.speculates(LOOP_OUTPUT, program)
        self.assertNotIn(str(BUILD), output_of("ldd", program))

    def builds_consumer(self, *options, generator="Ninja", settings=None):
        tree = self.folder / "consumer"
        shutil.rmtree(tree, ignore_errors=True)
        build("cmake", "-G", generator, "-S", CONSUMER, "-B", tree, "-DCMAKE_BUILD_TYPE=Release",
              *options)
        build("cmake", "--build", tree, "--target", "loop", "mesh", "mesh-static",
              settings=settings)
        self.speculates(LOOP_OUTPUT, tree / "loop")
        self.speculates(MESH_OUTPUT, tree / "mesh")
        self.speculates(MESH_OUTPUT, tree / "mesh-static")
        self.assertNotIn("libspec", output_of("ldd", tree / "mesh-static"))


class Installed(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        # The manifest of a real installation is what uninstalls it.
        manifest = BUILD / "install_manifest.txt"
        if manifest.exists():
            cls.addClassCleanup(manifest.write_bytes, manifest.read_bytes())
        build("cmake", "--install", BUILD, "--prefix", cls.folder / "first")
        cls.prefix = (cls.folder / "first").rename(cls.folder / "moved here")

    def pkg_config(self, *arguments):
        return shlex.split(output_of("pkg-config", *arguments,
                                     settings={"PKG_CONFIG_PATH": self.prefix / "lib/pkgconfig"}))

    def test_specloop_cc(self):
        self.compiles_with(self.prefix)

    def test_specloop_cc_through_a_link(self):
        (self.folder / "bin").mkdir()
        (self.folder / "bin/specloop-cc").symlink_to(self.prefix / "bin/specloop-cc")
        self.compiles_with(self.folder)

    def test_specgeom(self):
        program, points = self.prefix / "bin/specgeom", self.folder / "points.npy"
        build(program, "generate", "uniform", "-n", 50000, "-o", points)
        self.speculates("", program, "delaunay", points, "-o", self.folder / "triangles.npy")
        build(program, "check", points, self.folder / "triangles.npy")

    def test_pkg_config(self):
        program, loop = self.folder / "program", self.folder / "loop.o"
        compiler = " ".join(self.pkg_config("--variable=compiler", "specloop"))
        build(compiler, "-O2", "-c", CONSUMER / "loop.c", "-o", loop)
        build("cc", loop, *self.pkg_config("--libs", "specloop"), "-o", program)
        self.speculates(LOOP_OUTPUT, program)
        shared = self.pkg_config("--cflags", "--libs", "specgeom")
        static = [re.sub(r"^-l(spec\w+)$", r"-l:lib\1.a", word)
                  for word in self.pkg_config("--static", "--cflags", "--libs", "specgeom")]
        for flags in (shared, static):
            build("cc", CONSUMER / "mesh.c", *flags, "-o", program)
            self.speculates(MESH_OUTPUT, program)

    def test_find_package(self):
        for generator in ("Ninja", "Unix Makefiles"):
            self.builds_consumer(f"-DCMAKE_PREFIX_PATH={self.prefix}", generator=generator)

    def test_shared_libraries_are_versioned_and_export_only_the_api(self):
        headers = "".join(path.read_text() for path in (self.prefix / "include").iterdir())
        for name in ("specloop", "specgeom"):
            library = self.prefix / f"lib/lib{name}.so"
            self.assertIn(f"soname: [lib{name}.so.0]", output_of("readelf", "-d", library))
            symbols = output_of("nm", "-D", "--defined-only", "-j", library).split()
            self.assertIn(f"{name}_threads", symbols)
            self.assertEqual([symbol for symbol in symbols
                              if not symbol.startswith(name + "_") or symbol not in headers], [])

    def test_every_program_has_a_version_help_and_a_man_page(self):
        programs = sorted(path.name for path in (self.prefix / "bin").iterdir())
        self.assertEqual(programs, sorted(path.name for path in (BUILD / "bin").iterdir()))
        for name in programs:
            program = self.prefix / "bin" / name
            self.assertIn(cached("CMAKE_PROJECT_VERSION"), output_of(program, "--version"), name)
            self.assertIn(name, output_of(program, "--help"))
            page = self.prefix / f"share/man/man1/{name}.1"
            self.assertEqual(build("groff", "-man", "-ww", "-z", page), "")

    def test_nothing_points_to_where_it_was_built_or_installed(self):
        for path in self.prefix.rglob("*"):
            if path.is_file() and path.suffix != ".a":
                content = path.read_bytes()
                text = (output_of("readelf", "-d", path) if content.startswith(b"\x7fELF")
                        else content.decode())
                for place in (BUILD / "lib", BUILD / "bin", self.folder / "first"):
                    self.assertFalse(str(place) in text, f"{path} names {place}")


class Packaged(Case):
    def test_deb(self):
        build("cpack", "-B", self.folder, cwd=BUILD)
        (package,) = self.folder.glob("specloop_*.deb")
        needs = {item.split()[0] for item
                 in output_of("dpkg-deb", "--field", package, "Depends").split(",")}
        self.assertLessEqual({f"clang-{cached('SPECLOOP_LLVM_VERSION')}", "libc6", "libcsv3",
                              "libyajl2", "zlib1g"}, needs)
        self.assertTrue(any(re.fullmatch(r"libhwloc\d+", name) for name in needs), needs)
        self.assertFalse(any("mpi" in name or "specloop" in name for name in needs), needs)
        build("dpkg-deb", "--extract", package, self.folder / "root")
        self.compiles_with(self.folder / "root/usr")
        build(self.folder / "root/usr/bin/specgeom", "generate", "grid", "-n", 4)


class Fetched(Case):
    def test_fetch_content(self):
        repository = self.folder / "repository"
        shutil.copytree(ROOT, repository, ignore=lambda folder, names: [
            name for name in names if Path(folder) == ROOT and name.startswith((".", "build"))
            or Path(folder, name) == BUILD])
        git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@invalid"]
        build(*git, "init", "--initial-branch=main")
        build(*git, "add", ".")
        build(*git, "commit", "--no-gpg-sign", "--message=Snapshot")
        launcher = ";".join(map(str, [sys.executable, CONSUMER.parent / "reuse_object.py", ROOT,
                                      BUILD]))
        self.builds_consumer(f"-DREPOSITORY={repository.as_uri()}",
                             f"-DCMAKE_CXX_COMPILER_LAUNCHER={launcher}",
                             f"-DSPECLOOP_LLVM_VERSION={cached('SPECLOOP_LLVM_VERSION')}",
                             settings={"FETCHED": self.folder / "consumer/_deps/specloop"})


if __name__ == "__main__":
    unittest.main()
