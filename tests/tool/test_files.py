"""Damaged files and bad command lines get a clear error."""

import json
import random
import unittest

from tool import TOOL, ToolCase, seal
from toolchain import run, specloop


class Files(ToolCase):
    def test_damaged_traces(self):
        self.trace("two_pairs", 200, chunk=4)
        good = self.trace_path.read_bytes()
        head = ["loop 1 2 0 0 - a.c:1", "entry 1 0"]
        cases = {
            "is empty": b"",
            "cut short": good[:len(good) // 2],
            "file is cut short": good[:good.rindex(b"end ")],
            "checksum": good.replace(b"\nentry 1 200", b"\nentry 1 201"),
            "version 2": good.replace(b"trace 1", b"trace 2"),
            "follows the end": good + good,
            "no trace": bytes(range(250, -1, -1)),
            "perhaps a report": self.report_path.read_bytes(),
            "line 4: a field is missing": seal([*head, "chunk 1 0"]).encode(),
            "expected a number": seal([*head, "change 1 -1 1"]).encode(),
            "out of range": seal([*head, "dependence 1 5 0 1 0 100"]).encode(),
            "out of order": seal([*head, "dependence 1 5 1 9 0 100",
                                  "dependence 1 6 1 1 0 100"]).encode(),
            "line 5: a record is out of order": seal([*head, "change 1 5 1",
                                                      "change 1 2 1"]).encode(),
            "declared twice": seal([*head, *head]).encode(),
        }
        output = self.folder / "timeline.json"
        output.write_text("kept")
        for complaint, content in cases.items():
            with self.subTest(complaint):
                self.trace_path.write_bytes(content)
                self.assertIn(complaint, self.refusal("predict", self.trace_path))
                self.assertIn(complaint, self.refusal("timeline", self.trace_path, "-o", output))
        self.assertEqual(output.read_text(), "kept")

    def test_any_numbers_under_a_good_checksum_are_survived(self):
        self.trace("two_pairs", 200, chunk=4)
        lines = self.trace_path.read_text().splitlines()[1:-1]
        chance = random.Random(1)
        for _ in range(30):
            changed = [line.split() for line in lines]
            for words in chance.sample(changed[4:], 5):
                words[chance.randrange(1, len(words))] = str(chance.choice([*range(5), 99, 999]))
            self.trace_path.write_text(seal(" ".join(words) for words in changed))
            for command in ["predict", "--json", "--threads", "3"], ["timeline"]:
                outcome = run([TOOL, *command, self.trace_path])
                if outcome.ending == "exit 0":
                    json.loads(outcome.stdout)
                else:
                    self.assertIn("is damaged", outcome.stderr, outcome.ending)

    def test_jumps_forks_and_threads_leave_whole_files(self):
        for name, count in ("jumps", 100), ("forks", 2000), ("threads", 200):
            with self.subTest(name):
                self.trace(name, count, chunk=8)
                [loop] = json.loads(self.tool("predict", self.trace_path, "--json"))["loops"]
                self.assertTrue(loop["sampled"])
                json.loads(self.tool("timeline", self.trace_path))

    def test_files_that_have_passed_through_windows(self):
        self.trace("two_pairs", 200, chunk=4)
        for command, path in ("report", self.report_path), ("predict", self.trace_path):
            text, expected = path.read_text(), self.tool(command, path)
            path.write_text(text, encoding="utf-8-sig", newline="\r\n")
            self.assertEqual(self.tool(command, path), expected)
            path.write_text(text, encoding="utf-16")
            self.assertIn("UTF-16", self.refusal(command, path))

    def test_later_additions_to_a_trace_are_passed_over(self):
        self.trace_path.write_text(seal(["setting PATH x", "loop 1 2 0 0 - a.c:1", "entry 1 0 7",
                                         "novelty 1 2"]))
        self.assertIn("a.c:1", self.tool("predict", self.trace_path))

    def test_damaged_reports(self):
        self.trace("two_pairs", 200)
        good = self.report_path.read_text()
        cases = {
            "is empty": "",
            "premature EOF": good[:len(good) // 2],
            "version 2": good.replace('"version": 1', '"version": 2'),
            '"loops" is missing': "[1]",
            '"chunks" is missing': good.replace('"chunks"', '"chinks"'),
            '"threads" should be a number': good.replace('"threads": 2', '"threads": "2"'),
            '"write" is missing': good.replace('"write"', '"wrote"'),
            "not a report's JSON": "[" * 1000000,
            "is a trace": self.trace_path.read_text(),
        }
        for complaint, content in cases.items():
            with self.subTest(complaint):
                self.report_path.write_text(content)
                self.assertIn(complaint, self.refusal("report", self.report_path))

    def test_missing_and_unwritable_files(self):
        self.trace("independent", 10)
        for command in "report", "predict", "timeline":
            self.assertIn("No such file", self.refusal(command, self.folder / "none"))
            self.assertIn("directory", self.refusal(command, self.folder))
        self.assertIn("cannot write",
                      self.refusal("timeline", self.trace_path, "-o", self.folder / "no/x"))

    def test_the_tool_writes_no_report_or_trace_itself(self):
        self.trace("independent", 10)
        before = self.report_path.read_text(), self.trace_path.read_text()
        environment = specloop(report=self.report_path, trace=self.trace_path)
        self.tool("report", self.report_path, environment=environment)
        self.tool("predict", self.trace_path, environment=environment)
        self.refusal("timeline", self.trace_path, "-o", self.trace_path, status=2)
        self.assertEqual((self.report_path.read_text(), self.trace_path.read_text()), before)

    def test_bad_usage(self):
        cases = {"expected a command": [], "unknown command": ["explain"],
                 "needs the path": ["report"], "unexpected argument": ["topology", "x"],
                 "does not take -o": ["topology", "-o", "x"],
                 "unknown option --fast": ["topology", "--fast"],
                 "is it --threads?": ["predict", "x", "--thr", "2"],
                 "is it --json?": ["topology", "--threads=2", "--js"],
                 "needs a value": ["predict", "x", "--threads"]}
        for complaint, words in cases.items():
            self.assertIn(complaint, self.refusal(*words, status=2))
        for threads in "0", "257", "2,", "2;4", "-2", "":
            self.assertIn("--threads", self.refusal("predict", "x", "--threads", threads, status=2))


if __name__ == "__main__":
    unittest.main()
