"""The environment variables and the report, on the example of docs/api.md (the argument)."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

EXAMPLE = sys.argv.pop(1)
COUNT = 20000
CPUS = sorted(os.sched_getaffinity(0))


def expected_output():
    lines, first_bucket, known = [], 0, [0, 0]
    for i in range(COUNT):
        n, steps = i + 1, 0
        while n >= len(known):
            n, steps = 3 * n + 1 if n % 2 else n // 2, steps + 1
        steps += known[n]
        if i:
            known.append(steps)
        first_bucket += steps if i * steps % 4096 == 0 else 0
        if steps > 270:
            lines.append(f"{i + 1} takes {steps} steps\n")
    return "".join(lines) + f"bucket 0 holds {first_bucket}\n"


EXPECTED = expected_output()


class Settings(unittest.TestCase):
    def run_example(self, **settings):
        """Checks the output, and returns the lines of standard error and the loop's report."""
        environment = {k: v for k, v in os.environ.items() if not k.startswith("SPECLOOP_")}
        environment.setdefault("TSAN_OPTIONS", "atexit_sleep_ms=0")
        for name, value in {"REPORT": "report.json", **settings}.items():
            environment["SPECLOOP_" + name] = str(value)
        with tempfile.TemporaryDirectory() as folder:
            done = subprocess.run([EXAMPLE], env=environment, cwd=folder, text=True,
                                  capture_output=True, timeout=120)
            self.assertEqual((done.returncode, done.stdout), (0, EXPECTED), done.stderr)
            report = Path(folder, "report.json")
            [loop] = json.loads(report.read_text())["loops"] if report.exists() else [None]
        # AddressSanitizer prints a notice about any program that has fibers.
        return [line for line in done.stderr.splitlines() if "swapcontext" not in line], loop

    def test_report_counts_a_speculated_loop(self):
        errors, loop = self.run_example(THREADS=3, CHUNK=100, FALLBACK="off")
        self.assertEqual(errors, [])
        self.assertRegex(loop["location"], r"^example\.c:\d+$")
        self.assertEqual([loop[key] for key in ("threads", "iterations", "parallel_iterations")],
                         [3, COUNT, COUNT])
        self.assertEqual(loop["chunks"], COUNT // 100)
        printing = {(int(line.split()[0]) - 1) // 100 for line in EXPECTED.splitlines()[:-1]}
        self.assertEqual(loop["serializations"], len(printing))
        self.assertGreater(loop["seconds"], 0)
        self.assertLessEqual({"violations", "squashes", "forwards"}, set(loop))

    def test_one_thread_runs_the_original_loop_and_says_so(self):
        _, loop = self.run_example(THREADS=1)
        self.assertEqual((loop["iterations"], loop["parallel_iterations"]), (COUNT, 0))
        self.assertEqual(loop["fallback"], "one thread")

    def test_table_on_standard_error(self):
        errors, _ = self.run_example(REPORT="-", THREADS=2, FALLBACK="off")
        self.assertIn("violations", errors[0])
        self.assertRegex(errors[1], rf"^example\.c:\d+ +2 +[\d.]+ +{COUNT} +{COUNT} ")

    def test_report_that_cannot_be_written(self):
        [error], _ = self.run_example(REPORT="missing/report.json")
        self.assertIn("SPECLOOP_REPORT", error)

    def test_good_values_are_taken_silently(self):
        good = {"WINDOW": [1, 9], "SCHEDULE": ["fixed", "adaptive"], "MARKS": ["on", "off", "auto"],
                "BIND": ["close", "spread", "none", CPUS[0], f"{CPUS[-1]},{CPUS[0]}-{CPUS[0]}"],
                "NOISE": [5], "CHUNK": [2**40]}
        for name, values in good.items():
            for value in values:
                with self.subTest(name=name, value=value):
                    errors, loop = self.run_example(THREADS=2, FALLBACK="off", **{name: value})
                    self.assertEqual((errors, loop["parallel_iterations"]), ([], COUNT))

    def test_a_bad_value_gets_one_line_and_the_default(self):
        bad = {"THREADS": [0, 257, -1, "2x", " 2", "9" * 30, "a\nb"], "CHUNK": [0, "1.5"],
               "WINDOW": [0, 1025], "SCHEDULE": ["best"], "FALLBACK": ["no"], "MARKS": ["1"],
               "BIND": ["near", f"{CPUS[0]},", "1-0", "0-", 99999], "NOISE": ["loud"]}
        for name, values in bad.items():
            for value in values:
                with self.subTest(name=name, value=value):
                    [error], loop = self.run_example(**{name: value})
                    self.assertIn("SPECLOOP_" + name, error)
                    self.assertEqual(loop["threads"], min(len(CPUS), 256))


if __name__ == "__main__":
    unittest.main()
