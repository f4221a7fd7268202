"""The runtime's environment variables, and its report."""

import os

from project import FORCED, TRIPS, ProjectTest
from toolchain import run, specloop

BAD_VALUES = {
    "THREADS": ["0", "257", "-1", "two", "2x", "99999999999999999999"],
    "CHUNK": ["0", "-4", "1.5", "99999999999999999999"],
    "SCHEDULE": ["never"],
    "WINDOW": ["0", "wide", "99999999999"],
    "BIND": ["near", "0,,1", "3-1", "0-", "99999999999"],
    "FALLBACK": ["maybe"],
    "MARKS": ["some"],
    "FORWARD": ["yes"],
    "SQUASH": ["all"],
    "MEMORY": ["near"],
    "TRACE": ["-", "no/such/folder.trace", "/dev/full"],
    "NOISE": ["loud"],
    "REPORT": ["no/such/folder.json", "/dev/full"],
}
CPUS = sorted(os.sched_getaffinity(0))


class Environment(ProjectTest):
    def setUp(self):
        super().setUp()
        self.build_sample()

    def test_a_bad_value_gets_one_line_and_the_default(self):
        expected = self.sequential(TRIPS, 100, 3).stdout
        for name, values in BAD_VALUES.items():
            for value in values:
                with self.subTest(name=name, value=value):
                    outcome = run(["./program", TRIPS, 100, 3], {f"SPECLOOP_{name}": value},
                                  cwd=self.folder)
                    self.assertEqual((outcome.ending, outcome.stdout), ("exit 0", expected))
                    self.assertRegex(outcome.stderr, f"\\A.*SPECLOOP_{name}.*\n\\Z")
        [default], [bad] = (self.execute(specloop(fallback="off", **settings)).loops
                            for settings in ({}, {"threads": 0}))
        self.assertEqual(bad["threads"], default["threads"])

    def test_good_values_change_no_result(self):
        for settings in ({"threads": 256}, {"chunk": 100000}, {"schedule": "fixed"},
                         {"schedule": "adaptive"}, {"window": 1}, {"threads": 8, "window": 2},
                         {"window": 100}, {"bind": "close"}, {"bind": "spread"}, {"bind": "none"},
                         {"bind": CPUS[-1]}, {"bind": f"{CPUS[0]},{CPUS[-1]}-{CPUS[-1]}"},
                         {"marks": "auto"}, {"noise": 5}):
            with self.subTest(settings):
                outcome = self.execute(specloop(**{"threads": 2, "fallback": "off", **settings}))
                self.assertEqual(outcome, self.sequential())

    def test_the_default_thread_count_follows_the_affinity(self):
        outcome = self.execute({}, "-c", CPUS[-1], "./program", program="/usr/bin/taskset")
        self.assertEqual(outcome, self.sequential())
        [loop] = outcome.loops
        self.assertEqual((loop["threads"], loop["iterations"], loop["parallel_iterations"]),
                         (1, TRIPS, 0))

    def test_the_report_sums_a_loop_over_its_runs(self):
        [loop] = self.execute(FORCED, TRIPS, 100, 3).loops
        self.assertEqual(loop["location"], f"fill.c:{self.line_of('fill.c', 'for (')}")
        expected = {"threads": 2, "iterations": 3 * TRIPS, "parallel_iterations": 3 * TRIPS,
                    "violations": 0, "squashes": 0, "forwards": 0, "fallback": None}
        self.assertEqual({key: loop[key] for key in expected}, expected)
        self.assertAlmostEqual(loop["chunks"], 3 * TRIPS / 4, delta=3)
        self.assertGreater(loop["seconds"], 0)

    def test_the_report_as_a_table(self):
        outcome = run(["./program"], {**FORCED, **specloop(report="-")}, cwd=self.folder)
        self.assertEqual(outcome.stdout, self.sequential().stdout)
        self.assertRegex(outcome.stderr, f"(?s)fill.c:\\d+.*{TRIPS}")

    def test_the_report_quotes_odd_file_names(self):
        name = 'f"i\\ll é.c'
        (self.folder / "fill.c").rename(self.folder / name)
        self.cc("main.c", name, "mix.c", "-o", "program")
        [loop] = self.execute(FORCED).loops
        self.assertEqual(loop["location"].rpartition(":")[0], name)

    def test_memory_does_not_grow_with_the_trip_count(self):
        self.edit("main.c", "    return 0;", 'struct rusage usage; getrusage(RUSAGE_SELF, &usage);'
                                             'fprintf(stderr, "%ld", usage.ru_maxrss);')
        self.build_sample("-include", "sys/resource.h")
        settings = specloop(threads=2, fallback="off", chunk=500)
        short, long = (self.execute(settings, count, 1) for count in (100_000, 10_000_000))
        self.assertEqual(long.loops[0]["parallel_iterations"], 10_000_000)
        self.assertLess(int(long.stderr), int(short.stderr) + 4096, "kilobytes")
