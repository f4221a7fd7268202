"""Predictions: exact ones from traces written here, and loose ones from real runs."""

import json
import unittest
from statistics import median

from tool import ToolCase, seal
from toolchain import specloop

LIVE, PLAIN, BUFFERED, MARKED, PROBED = range(5)
WORK, COUNT = 100_000, 4000


def invented(checks=1, commit=0, distance=None, serial_every=None, changes=False, read=0, write=100,
             inherited=None, entries=1, extra=(), cold=()):
    """COUNT iterations of WORK nanoseconds, one to a chunk; the last half are probed."""
    lines = ["setting SPECLOOP_CHUNK 1", "setting SPECLOOP_FALLBACK off",
             "setting SPECLOOP_MARKS off", "loop 1 2 1 0 - a b.c:1", *extra]
    for i in range(COUNT):
        if i % (COUNT // entries) == 0:
            lines.append(f"entry 1 {COUNT // entries}")
        mode = PROBED if i >= COUNT // 2 else PLAIN + i % 3
        flags = 8 * (mode >= MARKED) + 4 * bool(serial_every and i % serial_every == 0)
        checked = {PLAIN: 0, PROBED: 9 * WORK}.get(mode, checks * WORK)
        commits = {BUFFERED: commit, MARKED: inherited or commit}
        flags += bool(inherited and mode == MARKED)
        plain = WORK * (mode == PLAIN) + (i in cold) * 50 * WORK
        lines.append(f"chunk 1 0 {mode} {flags} 1 {1000 * (mode == BUFFERED)} {checked} "
                     f"{plain} {commits.get(mode, 0)} 0 0 {(i in cold) << 21}")
    if distance:
        lines.append(f"dependence 1 {COUNT // 2 + distance} {distance} {COUNT // 2 - distance} "
                     f"{read} {write}")
    if changes:
        lines.append(f"change 1 {COUNT // 2} {COUNT // 2}")
    return seal(lines)


class Predict(ToolCase):
    def predict(self, threads, **settings):
        result = json.loads(self.tool("predict", self.trace_path, "--json", "--threads", threads,
                                      environment=specloop(**settings)))
        self.assertTrue(result["simulated"])
        [self.loop] = result["loops"]
        rows = self.loop["predictions"]
        self.assertEqual(",".join(str(row["threads"]) for row in rows), str(threads))
        return rows

    def assert_prediction(self, trace, threads, speedup, limit, **settings):
        self.trace_path.write_text(trace)
        [row] = self.predict(threads, **settings)
        self.assertAlmostEqual(row["speedup"] / speedup, 1, delta=0.05, msg=row)
        self.assertEqual(row["limit"], limit)
        return row

    def test_free_speculation_scales_with_the_threads(self):
        for threads in 1, 2, 16, 250:
            self.assert_prediction(invented(), threads, threads, None)
        self.assertEqual(self.loop["location"], "a b.c:1")
        self.assertAlmostEqual(self.loop["sequential_seconds"], COUNT * WORK / 1e9, places=4)

    def test_all_but_the_oldest_chunk_pay_for_checks(self):
        self.assert_prediction(invented(checks=2), 2, 1.5, "checks")
        self.assert_prediction(invented(checks=2), 16, 8.2, "checks")

    def test_commits_are_serial(self):
        self.assert_prediction(invented(commit=WORK // 10), 64, 10, "serial commit")

    def test_commits_that_limit_a_loop_are_inherited(self):
        row = self.assert_prediction(invented(commit=WORK // 50, inherited=WORK // 8), 64, 8,
                                     "serial commit")
        self.assertAlmostEqual(row["gains"]["serial commit"], 8, delta=0.4)
        self.assertAlmostEqual(row["gains"]["short runs or uneven chunks"], 1, delta=0.05)

    def test_short_entries_leave_threads_idle(self):
        self.assert_prediction(invented(entries=500), 32, 8, "short runs or uneven chunks")

    def test_workers_are_created_one_by_one(self):
        """The k-th joins at k ms, so 400 ms of work end after about the root of 800 ms."""
        self.assert_prediction(invented(extra=["phase 1 1000000 1000000 0"]), 64, 400 / 800**0.5,
                               "short runs or uneven chunks")

    def test_page_faults_of_buffers_are_no_work_and_each_thread_takes_them(self):
        """Timed chunks of two threads lost 10 ms, which live ones on two would not."""
        trace = invented(cold=[3, 30])
        self.assert_prediction(trace, 2, 2, None)
        self.assert_prediction(trace, 16, 400 / (25 + 5 * 14 / 16), "short runs or uneven chunks")
        self.assertAlmostEqual(self.loop["sequential_seconds"], 0.4, places=4)
        self.assertAlmostEqual(self.loop["costs"]["wide_warm_up_seconds"], 0.005, places=5)

    def test_the_window_bounds_the_chunks_in_flight(self):
        self.assert_prediction(invented(), 16, 4, "window", window=4)

    def test_a_chain_does_not_gain(self):
        for trace in invented(distance=1), invented(changes=True):
            for marks in "on", "off":
                row = self.assert_prediction(trace, 16, 1, "conflicts", marks=marks)
                self.assertGreater(row["violation_share"], 0.9)

    def test_a_distance_bounds_the_gain(self):
        row = self.assert_prediction(invented(distance=8), 4, 4, None)
        self.assertEqual(row["squash_share"], 0)
        self.assert_prediction(invented(distance=8), 64, 8, "conflicts", marks="on")

    def test_a_value_that_is_written_early_can_be_forwarded(self):
        """Each chunk starts afresh when the one before has written."""
        self.assert_prediction(invented(distance=1, write=25), 16, 4, "conflicts", marks="on")

    def test_a_value_that_is_read_late_has_been_written(self):
        row = self.assert_prediction(invented(distance=1, read=75, write=50), 2, 2, None)
        self.assertEqual(row["violation_share"], 0)
        self.assert_prediction(invented(distance=1, read=25, write=50), 2, 1, "conflicts")

    def test_inclusive_squashes_take_more_chunks(self):
        self.trace_path.write_text(invented(checks=2, distance=8))
        [exclusive], [inclusive] = self.predict(16), self.predict(16, squash="inclusive")
        self.assertEqual(exclusive["squash_share"], exclusive["violation_share"])
        self.assertGreater(inclusive["squash_share"], 2 * inclusive["violation_share"])

    def test_serializing_calls_end_phases(self):
        self.trace_path.write_text(invented(serial_every=4))
        [row] = self.predict(32)
        self.assertTrue(2 < row["speedup"] <= 4, row)
        self.assertEqual(row["limit"], "serializing calls")

    def test_the_governor_falls_back(self):
        row = self.assert_prediction(invented(checks=2, commit=WORK, distance=1), 4, 1,
                                     "conflicts", fallback="on", chunk=2)
        self.assertLess(row["parallel_share"], 0.2)

    def test_real_loops(self):
        """Durations are the threads' own CPU times, so these hold on a loaded machine too."""
        self.trace("independent", 20000, threads=1)
        self.forget_phases()
        two, sixteen = self.predict("2,16", fallback="off", chunk=16)
        self.assertEqual(sixteen["violation_share"], 0)
        self.assertGreater(sixteen["speedup"], two["speedup"])
        for name in 1, "fields", "carried":
            with self.subTest(name=name):
                self.trace(name, 5000, chunk=32)
                self.forget_phases()
                for row in self.predict("2,16,256"):
                    self.assertLess(row["speedup"], 1.1)

    def records(self, name):
        rows = (line.split() for line in self.trace_path.read_text().splitlines())
        return [list(map(int, words[2:])) for words in rows if words[0] == name]

    def test_a_trace_tells_when_a_long_iteration_reads_and_writes(self):
        self.trace("midway", 400, chunk=1)
        _, distances, _, reads, writes = zip(*self.records("dependence"))
        self.assertEqual(set(distances), {1})
        self.assertAlmostEqual(median(reads), 25, delta=15)
        self.assertAlmostEqual(median(writes), 50, delta=15)

    def test_a_page_counts_for_the_first_chunk_that_touches_it(self):
        """Four slots and two stacks use some hundreds of pages, far fewer than there are chunks."""
        self.trace("independent", 60000, chunk=30)
        cold = [faulted != 0 for *_, faulted in self.records("chunk")]
        self.assertTrue(0 < sum(cold) < len(cold) / 2, sum(cold))

    def test_some_timed_chunks_are_committed_by_another_worker(self):
        """That takes an idle worker, for whose arrival a loop without fallback waits a while."""
        for _ in range(20):
            self.trace("independent", 5000, chunk=4, fallback="off")
            if [MARKED, 1] in ([mode, flags & 1] for _, mode, flags, *_ in self.records("chunk")):
                return
        self.fail("none was")

    def test_a_loop_too_short_to_sample_says_so(self):
        self.trace("independent", 2)
        [row] = self.predict(4)
        self.assertEqual((self.loop["sampled"], row["speedup"]), (False, 1))
        self.assertIn("too few chunks", self.tool("predict", self.trace_path))


if __name__ == "__main__":
    unittest.main()
