"""Runs `specloop`, and the loops of loops.c."""

import functools
import json
import os
import tempfile
import unittest
from pathlib import Path

from toolchain import ROOT, run, specloop

TOOL = os.environ.get("TEST_TOOL", ROOT / "build/bin/specloop")
PROGRAMS = Path(os.environ.get("TEST_PROGRAMS", ROOT / "build/tests/tool"))


def line_of(label):
    lines = (Path(__file__).parent / "loops.c").read_text().splitlines()
    [number] = [number for number, line in enumerate(lines, 1) if f"/* {label} */" in line]
    return f"loops.c:{number}"


@functools.cache
def sequential(name, count):
    return run([PROGRAMS / "tool_plain", name, count])


class ToolCase(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.report_path, self.trace_path = self.folder / "report.json", self.folder / "trace"

    def run_loop(self, name, count, build="lined", environment=None, **settings):
        """Checks that observation leaves the result alone, and returns the whole report."""
        settings = specloop(**{"report": self.report_path, "threads": 2, **settings})
        outcome = run([PROGRAMS / f"tool_{build}", name, count],
                      {**settings, **(environment or {})})
        self.assertEqual(outcome, sequential(name, count))
        return json.loads(self.report_path.read_text())

    def trace(self, name, count, **settings):
        return self.run_loop(name, count, trace=self.trace_path, **settings)["loops"][0]

    def forget_phases(self):
        """Their times are the wall's, and under load a worker may arrive after the loop."""
        lines = self.trace_path.read_text().splitlines()[1:-1]
        self.trace_path.write_text(seal(line for line in lines if not line.startswith("phase ")))

    def tool(self, *words, environment=None):
        outcome = run([TOOL, *words], environment)
        self.assertEqual((outcome.ending, outcome.stderr), ("exit 0", ""))
        return outcome.stdout

    def refusal(self, *words, status=1):
        outcome = run([TOOL, *words])
        self.assertEqual((outcome.ending, outcome.stdout), (f"exit {status}", ""), outcome.stderr)
        return outcome.stderr


def seal(lines):
    """A trace of these lines, by the format of docs/report.md."""
    text = "".join(line + "\n" for line in ["specloop-trace 1", *lines])
    checksum = 0xcbf29ce484222325
    for byte in text.encode():
        checksum = (checksum ^ byte) * 0x100000001b3 % 2**64
    return f"{text}end {checksum}\n"
