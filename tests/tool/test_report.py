"""What the report and the timeline say of loops whose behaviour is known."""

import json
import unittest

from tool import PROGRAMS, ToolCase, line_of, seal
from toolchain import run, specloop

PARTS = ["useful", "speculative_memory", "squashed", "commit", "contention", "spin", "scheduling",
         "preempted", "observation"]


class Report(ToolCase):
    def violated(self, name, count=2000, **settings):
        """Overlap is up to the scheduler; noise yields the core, and so brings it about."""
        for attempt in range(1, 20):
            [loop] = self.run_loop(name, count, fallback="off", chunk=4, noise=attempt,
                                   **settings)["loops"]
            if loop["violations"] > 3:
                return loop
        self.fail("the chunks never overlapped")

    def assert_pairs(self, loop, *labels):
        self.assertEqual([(pair["write"], pair["read"]) for pair in loop["conflicts"]],
                         [(line_of(f"{label} write"), line_of(f"{label} read"))
                          for label in labels])

    def test_names_the_conflicting_lines(self):
        for name, label in [(1, "distant"), ("fields", "field"), ("copies", "copy"),
                            ("carried", "carried")]:
            for marks in "on", "off":
                with self.subTest(name=name, marks=marks):
                    self.assert_pairs(self.violated(name, marks=marks), label)

    def test_most_frequent_pair_first(self):
        self.assert_pairs(self.trace("two_pairs", 2000, chunk=4), "often", "seldom")
        self.assertRegex(self.tool("report", self.report_path),
                         f"{line_of('often write')} +{line_of('often read')}")

    def test_what_is_no_conflict_is_not_named(self):
        for name in "independent", 64:
            with self.subTest(name=name):
                loop = self.trace(name, 2000, chunk=4)
                self.assertGreater(loop["probed_iterations"], 500)
                self.assertEqual(loop["conflicts"], [])

    def test_names_the_serializing_calls(self):
        [loop] = self.run_loop("calls", 2000, fallback="off", chunk=4)["loops"]
        self.assertEqual(loop["serializing_calls"],
                         [{"location": line_of("frequent call"), "callee": "getppid", "count": 20},
                          {"location": line_of("rare call"), "callee": "getpid", "count": 5}])
        self.assertRegex(self.tool("report", self.report_path), "getppid +20")

    def test_without_source_lines_nothing_is_probed(self):
        loop = self.violated(1, build="bare")
        self.assertNotIn("conflicts", loop)
        self.assertEqual(loop["probed_iterations"], 0)
        self.assertIn("-g", self.tool("report", self.report_path))

    def test_breakdown_accounts_for_the_threads(self):
        loop = self.violated(1, build="bare", threads=3)
        parts = loop["breakdown"]
        self.assertEqual(list(parts), PARTS)
        self.assertEqual([key for key in PARTS if loop["methods"][key] != "measured"], PARTS[:2])
        for key in "useful", "squashed", "commit", "scheduling":
            self.assertGreater(parts[key], 0, key)
        self.assertLessEqual(loop["seconds"], sum(parts.values()))
        self.assertLessEqual(sum(parts.values()), 3.0001 * loop["seconds"])
        self.assertAlmostEqual(loop["squash_share"], loop["squashes"] / loop["chunks"])
        self.assertAlmostEqual(loop["violation_share"], loop["violations"] / loop["chunks"])

    def test_a_sequential_run_is_all_useful(self):
        [loop] = self.run_loop("independent", 100, threads=1)["loops"]
        self.assertEqual({key: time for key, time in loop["breakdown"].items() if time},
                         {"useful": loop["seconds"]})

    def test_table_on_standard_error(self):
        outcome = run([PROGRAMS / "tool_lined", "two_pairs", 500],
                      specloop(report="-", trace=self.trace_path, chunk=4))
        self.assertIn("useful ~", outcome.stderr)
        self.assertIn(f"{line_of('often write')} writes what {line_of('often read')} reads",
                      outcome.stderr)

    def test_timeline_agrees_with_the_report(self):
        loop = self.violated(1, trace=self.trace_path, threads=3)
        self.tool("timeline", self.trace_path, "-o", self.folder / "timeline.json")
        events = json.loads((self.folder / "timeline.json").read_text())["traceEvents"]
        commits = [event["args"] for event in events if event["name"] == "commit"]
        self.assertEqual([(commit["first"], commit["iterations"]) for commit in commits],
                         [(first, min(4, 1999 - first)) for first in range(0, 1999, 4)])
        names = [event["name"] for event in events]
        self.assertEqual(names.count("squash"), loop["squashes"])
        self.assertGreaterEqual(names.count("chunk, squashed"), loop["squashes"])
        ends = {}
        for span in (event for event in events if event["ph"] == "X"):
            self.assertGreaterEqual(span["ts"] + 0.002, ends.get(span["tid"], 0))
            ends[span["tid"]] = span["ts"] + span["dur"]
        self.assertGreater(len(ends), 1)

    def test_timeline_keeps_to_what_perfetto_assumes(self):
        """It truncates times to nanoseconds, wants slices to nest, and names threads by number."""
        self.trace_path.write_text(seal(
            ["loop 1 2 0 0 - a.c:1", "loop 2 2 0 0 - b.c:1",
             *(f"span {1 + i // 500} 0 {i} 0 {1001 * i} {1001 * (i + 1)}" for i in range(1000))]))
        events = json.loads(self.tool("timeline", self.trace_path))["traceEvents"]
        threads = [event["tid"] for event in events if event["name"] == "thread_name"]
        self.assertEqual(len(set(threads) - {event["pid"] for event in events}), 4)
        spans = [(int(event["ts"] * 1000), int(event["dur"] * 1000))
                 for event in events if event["ph"] == "X"]
        self.assertEqual(len(spans), 1000)
        for (start, length), (following, _) in zip(spans, spans[1:]):
            self.assertLessEqual(start + length, following)


if __name__ == "__main__":
    unittest.main()
