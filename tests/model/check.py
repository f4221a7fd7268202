"""Searches every state of a model in one configuration: check.py SPIN CC CASE."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
SMALL = "WORKERS=2 CHUNKS=3 SLOTS=3"
COMMON = {"discard", "waiting", "taking over", "stale at commit"}
EARLY = {"forward", "early squash", "transitive squash", "adoption"}

# Macros, and the paths that the search must have taken.
CORRECT = {
    "marks": (f"{SMALL} MARKS=1", COMMON | EARLY),
    "reused_slots": ("WORKERS=2 CHUNKS=4 SLOTS=2 MARKS=0", COMMON),
    "three_workers": ("WORKERS=3 CHUNKS=3 SLOTS=3 MARKS=0 ONE_CELL", COMMON),
    "errand": ("", {"withdrawal", "answer"}),
}
# Macros, and the error that the search must find. Marks are on where they might seem to be enough.
BROKEN = {
    "without_release": (f"{SMALL} MARKS=1 WITHOUT_RELEASE", r"assertion violated.*truth"),
    "without_validation": (f"{SMALL} MARKS=1 WITHOUT_VALIDATION", r"assertion violated.*truth"),
    "without_wake_barrier": (f"{SMALL} MARKS=0 WITHOUT_WAKE_BARRIER", r"invalid end state"),
    "without_taking_over": (f"{SMALL} MARKS=0 WITHOUT_TAKING_OVER", r"invalid end state"),
    "errand_without_release": ("WITHOUT_RELEASE", r"assertion violated.*truth"),
    "errand_without_swap": ("WITHOUT_SWAP", r"assertion violated.*truth"),
}


def search(spin, compiler, model, macros, optimization):
    with tempfile.TemporaryDirectory() as folder:
        def run(*command):
            return subprocess.run(command, cwd=folder, check=True, text=True,
                                  stdout=subprocess.PIPE).stdout

        run(spin, *(f"-D{macro}" for macro in macros.split()), "-a", model)
        run(compiler, optimization, "-w", "-DSAFETY", "-DMEMLIM=1024", "-o", "pan", "pan.c")
        return run("./pan", "-n", "-w22")


def main():
    spin, compiler, case = sys.argv[1:]
    macros, expected = {**CORRECT, **BROKEN}[case]
    model = HERE / ("errand.pml" if case.startswith("errand") else "window.pml")
    output = search(spin, compiler, model, macros, "-O1" if case == "marks" else "-O0")
    print(output)
    if case in BROKEN:
        if not re.search(rf"^pan:1: {expected}", output, re.MULTILINE):
            sys.exit(f"the search did not find: {expected}")
    elif "errors: 0" not in output or re.search("not completed|too small|out of memory", output):
        sys.exit("the search found an error, or was cut short")
    elif missed := expected - set(re.findall(r"^reached (.*)", output, re.MULTILINE)):
        sys.exit(f"the search never reached: {', '.join(sorted(missed))}")


if __name__ == "__main__":
    main()
