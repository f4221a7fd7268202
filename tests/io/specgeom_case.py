"""A test case that runs specgeom in a folder of its own."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

SPECGEOM = os.path.abspath(os.environ["SPECGEOM"])


def rows(text, kind=float):
    return [[kind(word) for word in line.split()] for line in text.splitlines()]


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, content):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def text(self, name):
        return (self.folder / name).read_text()

    def files(self):
        return sorted(path.name for path in self.folder.iterdir())

    def specgeom(self, *arguments, status=0, **settings):
        if "input" not in settings:
            settings.setdefault("stdin", subprocess.DEVNULL)
        settings.setdefault("stdout", subprocess.PIPE)
        done = subprocess.run([SPECGEOM, *map(str, arguments)], cwd=self.folder, timeout=120,
                              stderr=subprocess.PIPE, **settings)
        done.stdout, done.stderr = (done.stdout or b"").decode(), done.stderr.decode()
        self.assertEqual(done.returncode, status, f"{arguments}: {done.stderr}")
        return done

    def fails(self, arguments, *words, status=1, **settings):
        done = self.specgeom(*arguments, status=status, **settings)
        self.assertEqual(done.stdout, "")
        for word in words:
            self.assertIn(word, done.stderr)

    def reads(self, content, expected, *options, name="points.txt", note=None):
        """`note` must be on standard error, which must be empty without one."""
        with self.subTest(content=content[:120], options=options):
            done = self.specgeom("convert", self.write(name, content), *options)
            self.assertEqual(rows(done.stdout), [list(point) for point in expected])
            if note is None:
                self.assertEqual(done.stderr, "")
            else:
                self.assertIn(note, done.stderr)

    def refuses(self, content, *words, name="points.txt", options=()):
        with self.subTest(content=content[:120], options=options):
            self.fails(["convert", self.write(name, content), *options], name, *words)
