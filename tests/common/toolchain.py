"""Builds programs with and without the pass, and runs them as a user would."""

import difflib
import json
import os
import resource
import signal
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CC = os.environ.get("TEST_CC", str(ROOT / "build/bin/specloop-cc"))
CLANG = os.environ.get("TEST_CLANG", "clang-19")

# Only a hang should reach this, however loaded the machine is.
PATIENCE = int(os.environ.get("TEST_PATIENCE", 120))

resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


@dataclass
class Outcome:
    """What a program did. Two outcomes are equal if a user could not tell them apart."""

    ending: str
    stdout: str
    stderr: str
    loops: list = field(default_factory=list, compare=False)

    def difference(self, expected):
        def lines(outcome):
            return [*outcome.stdout.splitlines(),
                    *("stderr: " + line for line in outcome.stderr.splitlines())]

        diff = difflib.unified_diff(lines(expected), lines(self), f"sequential: {expected.ending}",
                                    f"speculated: {self.ending}", n=1, lineterm="")
        return "\n".join(list(diff)[:24]) or f"{self.ending}, not {expected.ending}"


def environment(settings):
    """The caller's environment with no setting of the runtime's but these."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("SPECLOOP_")}
    return {**inherited, **{name: str(value) for name, value in settings.items()}}


def specloop(**settings):
    """specloop(threads=2) is {"SPECLOOP_THREADS": 2}."""
    return {"SPECLOOP_" + name.upper(): value for name, value in settings.items()}


def describe(settings):
    return " ".join(f"{name}={value}" for name, value in settings.items())


def run(argv, settings=None, stdin="", cwd=None, patience=PATIENCE):
    try:
        done = subprocess.run([str(word) for word in argv], env=environment(settings or {}),
                              input=stdin, cwd=cwd, capture_output=True, encoding="latin-1",
                              timeout=patience)
    except subprocess.TimeoutExpired:
        return Outcome(f"still running after {patience} s", "", "")
    status = done.returncode
    ending = f"exit {status}" if status >= 0 else signal.Signals(-status).name
    return Outcome(ending, done.stdout, done.stderr)


def run_reported(argv, settings=None, **options):
    """Like run, and fills in the outcome's loops from the JSON report, if one was written."""
    with tempfile.NamedTemporaryFile(suffix=".json") as report:
        outcome = run(argv, {**(settings or {}), "SPECLOOP_REPORT": report.name}, **options)
        text = Path(report.name).read_text()
        outcome.loops = json.loads(text)["loops"] if text else []
    return outcome


def build(*argv, **options):
    """Runs a build command that must succeed, and returns its diagnostics."""
    outcome = run(argv, patience=5 * PATIENCE, **options)
    if outcome.ending != "exit 0":
        command = " ".join(str(word) for word in argv)
        raise AssertionError(f"{command}: {outcome.ending}\n{outcome.stdout}{outcome.stderr}")
    return outcome.stderr
