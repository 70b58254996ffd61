#!/usr/bin/env python3
"""Assembles every GPU kernel with ptxas, and tabulates its resources and memory traffic as Markdown.

It needs a build with the tests, but no GPU. The exit status is 1 if ptxas refuses a kernel.
"""

import argparse
import csv
import os
import re
import resource
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

PAPER_MODELS = ("h2co", "gri30", "usc2", "isopentanol")
SKIPPED = 77


@dataclass(frozen=True)
class Assembly:
    """What ptxas says of one kernel. Sizes are in bytes, and spills are counted in the code, not as run."""

    seconds: float
    registers: int
    local: int
    spills: int


@dataclass(frozen=True)
class Traffic:
    """Bytes a state that the PTX loads and stores, and the instructions that it runs."""

    minimum: int
    arguments: int
    scratch: int
    local: int
    tables: int
    instructions: int

    @property
    def ratio(self) -> float:
        """Tables are left out, since a warp reads them once for its 32 states."""
        return (self.arguments + self.scratch + self.local) / self.minimum


def run(command: Sequence[str | Path], environment: Mapping[str, str] | None = None) -> tuple[str, str]:
    done = subprocess.run(command, capture_output=True, text=True, env=environment, check=False)
    if done.returncode != 0:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
    return done.stdout, done.stderr


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def configured_ptxas(build: Path) -> str:
    cache = build / "CMakeCache.txt"
    found = re.search(r"^KJIT_PTXAS:\w+=(/.*)$", cache.read_text() if cache.exists() else "", re.MULTILINE)
    if found is None:
        sys.exit(f"{build} is not a build with the tests and a CUDA toolkit")
    return found[1]


def assemble(ptxas: str, text: str, arch: str) -> Assembly:
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "kernel.ptx")
        source.write_text(text)
        start = processor_seconds()
        _, log = run([ptxas, "--verbose", f"-arch={arch}", source, "-o", source.with_suffix(".cubin")])
        seconds = processor_seconds() - start

    def figures(pattern: str) -> list[int]:
        found = [int(number) for number in re.findall(pattern, log)]
        if not found:
            sys.exit(f"ptxas did not report '{pattern}':\n{log}")
        return found

    return Assembly(
        seconds,
        registers=max(figures(r"Used (\d+) registers")),
        local=max(figures(r"(\d+) bytes stack frame")),
        spills=sum(figures(r"(\d+) bytes spill")),
    )


def measure_traffic(build: Path, mechanism: Path, effort: str, only: Sequence[str]) -> dict[str, Traffic]:
    libraries = filter(None, [str(build / "tests/stand_in"), os.environ.get("LD_LIBRARY_PATH")])
    environment = os.environ | {"LD_LIBRARY_PATH": ":".join(libraries)}
    table, _ = run([build / "tests/bin/ptx_traffic", mechanism, effort, *only], environment)
    rows = csv.DictReader(table.splitlines())
    return {row["kernel"]: Traffic(**{key: int(row[key]) for key in row if key != "kernel"}) for row in rows}


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def report(build: Path, mechanism: Path, effort: str, architectures: Sequence[str], only: Sequence[str]) -> None:
    ptxas = configured_ptxas(build)
    traffic = measure_traffic(build, mechanism, effort, only)
    print(f"\n{mechanism}, for {' / '.join(architectures)}\n")
    heads = (
        "kernel",
        "ptxas, s",
        "registers",
        "spills, B",
        "local, B",
        "minimum, B",
        "scratch, B",
        "traffic / minimum",
    )
    print_row(*heads, "tables, B", "instructions")
    print_row(*["---"] * (len(heads) + 2))

    rows = []
    for kernel in traffic:
        row = []
        for arch in architectures:
            choices = ["--kernel", kernel, "--arch", arch, "--effort", effort]
            text, _ = run([build / "bin/kjit-dump", mechanism, "--ptx", *choices])
            row.append(assemble(ptxas, text, arch))
        rows.append(row)
        moved = traffic[kernel]
        print_row(
            kernel,
            " / ".join(f"{result.seconds:.2f}" for result in row),
            " / ".join(str(result.registers) for result in row),
            " / ".join(str(result.spills) for result in row),
            " / ".join(str(result.local) for result in row),
            moved.minimum,
            moved.scratch + moved.local,
            f"{moved.ratio:.1f}",
            moved.tables,
            moved.instructions,
        )
    totals = (sum(result.seconds for result in column) for column in zip(*rows, strict=True))
    print_row("all", " / ".join(f"{total:.1f}" for total in totals), *[""] * len(heads))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mechanisms", nargs="*", default=PAPER_MODELS, help="files, or paper models under KJIT_CORPUS")
    parser.add_argument("--build", type=Path, default=Path(__file__).resolve().parents[1] / "build")
    parser.add_argument("--arch", nargs="+", default=["sm_75", "sm_80", "sm_90"])
    parser.add_argument("--effort", choices=["default", "max"], default="default")
    parser.add_argument("--kernel", nargs="+", default=[], help="all of them by default")
    arguments = parser.parse_args()

    corpus = os.environ.get("KJIT_CORPUS")
    for name in arguments.mechanisms:
        mechanism = Path(name)
        if name in PAPER_MODELS:
            if not corpus:
                print("skipped: KJIT_CORPUS is not set")
                return SKIPPED
            mechanism = Path(corpus, "paper", name, "mech.yaml")
        report(arguments.build, mechanism, arguments.effort, arguments.arch, arguments.kernel)
    return 0


if __name__ == "__main__":
    sys.exit(main())
