"""Plans for synthetic machines, and real pinning and binding on this one."""

import json
import os
import subprocess
import time
import unittest
from pathlib import Path

from tool import PROGRAMS, TOOL, ToolCase
from toolchain import environment, run, specloop

CPUS = sorted(os.sched_getaffinity(0))
TWO_SOCKETS = "pack:2 [numa] core:4 pu:2"
FOUR_SOCKETS = "pack:4 [numa] core:2 pu:1"


def machine_xml(memories):
    """A package of two cores for each node."""
    def tag(kind, index, cpus, nodes, inner="", more=""):
        sets = "".join(f' {prefix}cpuset="{cpus:#x}" {prefix}nodeset="{nodes:#x}"'
                       for prefix in ["", "complete_"])
        return f'<object type="{kind}" os_index="{index}"{sets}{more}>\n{inner}</object>\n'

    packages = ""
    for node, memory in enumerate(memories):
        cpus = 3 << 2 * node
        inner = tag("NUMANode", node, cpus, 1 << node, more=f' local_memory="{memory}"')
        for cpu in 2 * node, 2 * node + 1:
            inner += tag("Core", cpu, 1 << cpu, 1 << node, tag("PU", cpu, 1 << cpu, 1 << node))
        packages += tag("Package", node, cpus, 1 << node, inner)
    root = tag("Machine", 0, 4**len(memories) - 1, 2**len(memories) - 1, packages)
    return f'<?xml version="1.0"?>\n<topology version="2.0">\n{root}</topology>\n'


class Placement(ToolCase):
    def plan(self, machine, **settings):
        variable = "HWLOC_XMLFILE" if isinstance(machine, Path) else "HWLOC_SYNTHETIC"
        text = self.tool("topology", "--json",
                         environment={variable: machine, **specloop(**settings)})
        return [(worker["cpu"], worker["node"]) for worker in json.loads(text)["workers"]]

    def test_cores_come_before_their_siblings(self):
        cpus = [*range(0, 16, 2), *range(1, 16, 2)]
        self.assertEqual(self.plan(TWO_SOCKETS), [(cpu, cpu // 8) for cpu in cpus])
        self.assertEqual(self.plan(TWO_SOCKETS, threads=18)[16:], [(0, 0), (2, 0)])

    def test_close_fills_a_socket_and_spread_takes_them_all(self):
        self.assertEqual(self.plan(FOUR_SOCKETS, threads=4), [(0, 0), (1, 0), (2, 1), (3, 1)])
        self.assertEqual(self.plan(FOUR_SOCKETS, threads=4, bind="spread"),
                         [(0, 0), (2, 1), (4, 2), (6, 3)])
        self.assertEqual(self.plan(TWO_SOCKETS, threads=2, bind="spread"), [(0, 0), (8, 1)])
        self.assertEqual(self.plan(TWO_SOCKETS, threads=10, bind="spread")[8:], [(1, 0), (9, 1)])

    def test_a_list_and_no_binding(self):
        self.assertEqual(self.plan(TWO_SOCKETS, bind="15,2-3"), [(15, 1), (2, 0), (3, 0)])
        self.assertEqual(self.plan(TWO_SOCKETS, bind="none", threads=2), [(None, None)] * 2)
        outcome = run([TOOL, "topology"], {"HWLOC_SYNTHETIC": TWO_SOCKETS, **specloop(bind="16")})
        self.assertIn("SPECLOOP_BIND", outcome.stderr)

    def test_a_node_without_memory_borrows(self):
        path = self.folder / "machine.xml"
        path.write_text(machine_xml([0, 2**30, 2**30]))
        self.assertEqual(self.plan(path), list(enumerate([1, 1, 1, 1, 2, 2])))

    def test_taskset_is_respected(self):
        outcome = run(["taskset", "-c", CPUS[-1], TOOL, "topology", "--json"])
        self.assertEqual([worker["cpu"] for worker in json.loads(outcome.stdout)["workers"]],
                         [CPUS[-1]])

    def watch(self, settings, look, wanted):
        """Looks at a running loop's folder in /proc until it shows what is wanted."""
        settings = {**specloop(threads=2, fallback="off"), **settings}
        seen, deadline = None, time.monotonic() + 60
        while seen != wanted and time.monotonic() < deadline:
            with subprocess.Popen([PROGRAMS / "tool_bare", "1", "60000"], env=environment(settings),
                                  stdout=subprocess.DEVNULL) as program:
                while seen != wanted and program.poll() is None:
                    try:
                        seen = look(Path(f"/proc/{program.pid}"))
                    except OSError:  # it has just ended
                        break
                    time.sleep(0.005)
                program.kill()
        self.assertEqual(seen, wanted)

    def test_workers_are_really_pinned(self):
        def affinities(process):
            threads = sorted(int(task.name) for task in (process / "task").iterdir())
            return [os.sched_getaffinity(thread) for thread in threads]

        planned = json.loads(self.tool("topology", "--json", "--threads", 2))["workers"]
        self.watch({}, affinities, [{worker["cpu"]} for worker in planned])
        self.watch(specloop(bind=f"{CPUS[-1]},{CPUS[0]}"), affinities, [{CPUS[-1]}, {CPUS[0]}])
        self.watch(specloop(bind="none"), affinities, [set(CPUS)] * 2)

    @unittest.skipUnless(CPUS[0] == 0 and Path("/proc/self/numa_maps").exists()
                         and Path("/sys/devices/system/node/node0").exists(),
                         "needs CPU 0 on node 0")
    def test_memory_is_really_bound(self):
        """hwloc is told that this machine has two nodes; the kernel keeps those that exist."""
        def policies(process):
            words = [line.split()[1] for line in (process / "numa_maps").read_text().splitlines()]
            return {word.partition(":")[0].replace("bind", "prefer") for word in words}

        if self.run_loop(1, 10, memory="interleave")["placement"]["memory_unbound"]:
            self.skipTest("this system forbids binding memory")
        machine = {"HWLOC_SYNTHETIC": "pack:2 [numa] core:1 pu:1", "HWLOC_THISSYSTEM": 1}
        self.watch(machine, policies, {"default", "prefer", "interleave"})
        self.watch(specloop(memory="interleave"), policies, {"interleave"})

    def test_where_binding_is_forbidden_the_loop_runs_unbound(self):
        self.assertIsNone(self.run_loop(64, 1000, fallback="off")["placement"]["threads_unbound"])
        report = self.run_loop(64, 1000, fallback="off",
                               environment={"LD_PRELOAD": PROGRAMS / "tool_refusals.so"})
        self.assertEqual(report["loops"][0]["parallel_iterations"], 1000 - 64)
        self.assertIn("forbids", report["placement"]["threads_unbound"])
        self.assertIn("ran unbound", self.tool("report", self.report_path))

    def test_a_loop_runs_under_a_synthetic_topology(self):
        report = self.run_loop(64, 1000, fallback="off", threads=4, bind="spread",
                               environment={"HWLOC_SYNTHETIC": FOUR_SOCKETS})
        self.assertEqual(report["loops"][0]["parallel_iterations"], 1000 - 64)
        for key in "threads_unbound", "memory_unbound":
            self.assertIn("not this machine's", report["placement"][key])


if __name__ == "__main__":
    unittest.main()
