#!/usr/bin/env python3
"""Fuzzes specgeom's readers with libFuzzer, under the address and undefined-behaviour sanitizers.

Without --seconds, each reader gets a fixed number of inputs from a fixed seed.
"""

import argparse
import gzip
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RUNS = 6000
# Last bytes: the defaults; 2D with heights; listed columns; boxes.
CHOICES = (0, 0x41, 0x04, 0x10)


def seeds():
    samples = runpy.run_path(str(ROOT / "tests/io/samples.py"))["BY_FORMAT"]
    files = {name: [item.encode() if isinstance(item, str) else item for item in items]
             for name, items in samples.items()}
    text = files["text"][0]
    files["detect"] = [*(item for items in files.values() for item in items), gzip.compress(text),
                       text.decode().encode("utf-16"), "\u22121\u00a0234,5;2\r".encode()]
    files["text"] += [b"id,left,top,right,bottom\n1,0,4,2,1\n", b"x1,x2,tmin,max_t\n0,1,2,3\n"]
    files["ele"] = [b"2 3 1\n1 1 2 3 0.5\n2 2 3 4 0.5\n"]
    files["number"] = [b"-1.25e-3", b"9007199254740993.000000000001", b"4.9D-324"]
    return files


def build(clang, work):
    sources = [path for path in sorted((ROOT / "workloads/io").glob("*.c"))
               if not path.name.startswith(("write_", "output"))]
    program = work / "readers"
    subprocess.run([clang, "-O1", "-gline-tables-only", "-D_GNU_SOURCE",
                    "-fsanitize=fuzzer,address,undefined", "-fno-sanitize-recover=all",
                    ROOT / "tests/fuzz/readers.c", *sources, "-lz", "-lyajl", "-lcsv", "-o",
                    program], check=True)
    return program


def survives(program, reader, files, seconds):
    corpus = program.parent / reader
    if not seconds:
        shutil.rmtree(corpus, ignore_errors=True)
    corpus.mkdir(exist_ok=True)
    for number, content in enumerate(files):
        for choice in CHOICES:
            (corpus / f"seed-{number}-{choice}").write_bytes(content + bytes([choice]))
    length = [f"-max_total_time={seconds}"] if seconds else [f"-runs={RUNS}", "-seed=1"]
    done = subprocess.run([program, *length, "-max_len=1024", "-timeout=60", "-malloc_limit_mb=64",
                           "-print_funcs=0", f"-artifact_prefix={corpus}-", corpus],
                          env={**os.environ, "FUZZ_READER": reader}, capture_output=True,
                          text=True, errors="replace")
    lines = done.stderr.splitlines()
    summary = [line for line in lines if "DONE" in line]
    print(f"{reader}:", "\n".join(lines[-60:] if done.returncode else summary), flush=True)
    return done.returncode == 0


def main():
    files = seeds()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("readers", nargs="*", help=f"of {', '.join(files)}; default: all")
    parser.add_argument("--seconds", type=int, help="for each reader, keeping its corpus")
    parser.add_argument("--clang", default="clang-19")
    parser.add_argument("--work", type=Path, default=ROOT / "build/fuzz")
    arguments = parser.parse_args()
    if unknown := set(arguments.readers) - set(files):
        parser.error(f"no such reader: {', '.join(unknown)}")
    arguments.work.mkdir(parents=True, exist_ok=True)
    program = build(arguments.clang, arguments.work.resolve())
    results = [survives(program, reader, files[reader], arguments.seconds)
               for reader in arguments.readers or files]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
