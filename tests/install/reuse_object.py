"""reuse_object.py SOURCE BUILD COMPILER ARGUMENT...: a compiler launcher for a fetched copy.

The plugin is slow to compile. Where the project's own build has compiled the same file with
the same flags, that object is copied; anything else is compiled.
"""

import json
import os
import shlex
import shutil
import sys
from pathlib import Path


def essentials(arguments):
    """The arguments that decide what is in the object."""
    kept, words = [], iter(arguments)
    for word in words:
        if word in ("-o", "-MT", "-MF"):
            next(words)
        elif word not in ("-MD", "-Werror"):
            kept.append(word)
    return kept


def after(arguments, option):
    return arguments[arguments.index(option) + 1]


def main():
    source, build, *command = sys.argv[1:]
    mapped = [word.replace(os.environ["FETCHED"] + "-src", source)
              .replace(os.environ["FETCHED"] + "-build", build) for word in command]
    for entry in json.loads(Path(build, "compile_commands.json").read_text()):
        theirs = shlex.split(entry["command"])
        made = Path(entry["directory"], after(theirs, "-o"))
        if essentials(theirs) == essentials(mapped) and made.exists():
            shutil.copyfile(made, after(command, "-o"))
            Path(after(command, "-MF")).write_text(
                f"{after(command, '-MT')}: {after(command, '-c')}\n")
            return
    os.execvp(command[0], command)


if __name__ == "__main__":
    main()
