"""A failure or an interrupt loses nothing, and a long run shows that it is alive."""

import os
import pty
import resource
import select
import signal
import stat
import subprocess
import time
import unittest

from specgeom_case import SPECGEOM, Case

TRIANGLE = b"0 0\n1 0\n0 1\n"
PATIENCE = 60


def small_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000))


class Safety(Case):
    def waiting_run(self, **settings):
        """A run that has opened its output and waits for its input."""
        process = subprocess.Popen([SPECGEOM, "delaunay", "-", "-o", "t.txt"], cwd=self.folder,
                                   stdin=subprocess.PIPE, **settings)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        deadline = time.monotonic() + PATIENCE
        while not any(name.endswith(".tmp") for name in self.files()):
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)
        return process

    def test_an_interrupt_keeps_the_old_file(self):
        self.write("t.txt", "old")
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            process = self.waiting_run(preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))
            process.send_signal(number)
            self.assertEqual(process.wait(PATIENCE), -number)
            self.assertEqual((self.files(), self.text("t.txt")), (["t.txt"], "old"))

    def test_one_failed_write_keeps_every_old_file(self):
        self.specgeom("generate", "uniform", "-n", 2000, "-o", "p.npy")
        for name in ("t.txt", "t.npy", "t.ele", "t.svg", "t.txt.gz"):
            before = {self.write(name, "old"), self.write("h.txt", "old"), *self.files()}
            self.fails(["delaunay", "p.npy", "-o", name, "--hull", "h.txt", "--stats", "s.json"],
                       "cannot write", name, preexec_fn=small_disk)
            self.assertEqual(set(self.files()), before)
            self.assertEqual((self.text(name), self.text("h.txt")), ("old", "old"))

    def test_a_full_disk_is_an_error(self):
        self.write("p.txt", TRIANGLE)
        self.specgeom("delaunay", "p.txt", "-o", "t.txt")
        with open("/dev/full", "wb") as full:
            for arguments in (["delaunay", "p.txt"], ["check", "p.txt", "t.txt"], ["--help"]):
                self.fails(arguments, "No space left", stdout=full)

    def test_a_bad_output_name_shows_before_the_input_is_read(self):
        (self.folder / "d").mkdir()
        self.fails(["delaunay", "absent.txt", "-o", "no/t.txt"], "cannot write no/t.txt")
        self.fails(["delaunay", "absent.txt", "-o", "d"], "Is a directory")

    def test_an_input_is_never_replaced(self):
        self.write("p.txt", TRIANGLE)
        (self.folder / "link.txt").symlink_to("p.txt")
        for option in (["-o", "p.txt"], ["--hull", "link.txt"], ["--stats", "./p.txt"]):
            self.fails(["delaunay", "p.txt", *option], "overwritten", status=2)
        self.assertEqual(self.text("p.txt"), TRIANGLE.decode())

    def test_links_modes_and_pipes_stay(self):
        self.write("p.txt", TRIANGLE)
        expected = self.specgeom("delaunay", "p.txt").stdout
        (self.folder / self.write("t.txt", "old")).chmod(0o640)
        (self.folder / "link.txt").symlink_to("t.txt")
        self.specgeom("delaunay", "p.txt", "-o", "link.txt")
        self.assertTrue((self.folder / "link.txt").is_symlink())
        self.assertEqual(stat.S_IMODE((self.folder / "t.txt").stat().st_mode), 0o640)
        self.assertEqual(self.text("t.txt"), expected)
        os.mkfifo(self.folder / "pipe")
        with open(os.open(self.folder / "pipe", os.O_RDONLY | os.O_NONBLOCK)) as pipe:
            self.specgeom("delaunay", "p.txt", "-o", "pipe")
            self.assertEqual(pipe.read(), expected)

    def test_progress_on_a_terminal(self):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)

        def wait_for(text):
            shown = b""
            while text not in shown:
                self.assertTrue(select.select([screen], [], [], PATIENCE)[0], shown)
                shown += os.read(screen, 1000)

        process = self.waiting_run(stderr=terminal)
        wait_for(b"\rspecgeom: reading")
        process.stdin.write(TRIANGLE)
        process.stdin.close()
        process.stdin = None
        self.assertEqual(process.wait(PATIENCE), 0)
        wait_for(b"    \r")


if __name__ == "__main__":
    unittest.main()
