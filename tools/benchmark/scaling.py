#!/usr/bin/env python3
"""Measures how loading grows with the size of a Chemkin mechanism, and compares it with Cantera's ck2yaml.

Larger mechanisms are copies of the given one with renamed species. Times are processor seconds, the least of three
runs (one for YAML and ck2yaml). What `kjit info h2o2` takes is subtracted from kjit's time and memory in the table.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path


def cost(command: list[str | Path], runs: int = 3) -> tuple[float, float]:
    """Seconds and peak MB."""
    results = []
    for _ in range(runs):
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            sys.exit(f"failed: {' '.join(map(str, command))}")
        results.append((usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e3))
    return min(results)


def section(text: str, keyword: str) -> tuple[str, str]:
    """The keyword's line, and the lines from there to END."""
    match = re.search(rf"(?ims)^( *{keyword}[^\n]*\n)(.*?)^ *END", text)
    if not match:
        sys.exit(f"no {keyword} section")
    return match[1], match[2]


def renamed(text: str, names: set[str], suffix: str) -> str:
    def rename(match: re.Match[str]) -> str:
        word = match[0]
        name = word[:-1] if word.count("(") != word.count(")") else word  # The brackets of "(+X)".
        known = name in names or name.lstrip("0123456789.") in names
        return name + suffix + word[len(name) :] if known else word

    return re.sub(r"[^\s+=<>/!]+", rename, text)


def write_copies(source: Path, count: int, folder: Path) -> None:
    """Both folders hold chem.inp and therm.dat."""
    mechanism, thermo = ((source / name).read_text("ascii", "ignore") for name in ("chem.inp", "therm.dat"))
    elements, species, reactions = (section(mechanism, keyword) for keyword in ("ELEM", "SPEC", "REAC"))
    names = set(re.sub("!.*", "", species[1]).split())
    suffixes = [f"_{i}" for i in range(count)]
    with (folder / "chem.inp").open("w") as out:
        out.write("".join(elements) + "END\n")
        for heading, body in (species, reactions):
            out.writelines([heading, *(renamed(body, names, suffix) for suffix in suffixes), "END\n"])
    with (folder / "therm.dat").open("w") as out:
        heading, body = section(thermo, "THER")
        for suffix in suffixes:
            out.write(heading)
            for line in body.splitlines(keepends=True):
                name = line.split()[0] if line.strip() else ""
                out.write((name + suffix).ljust(24) + line[24:] if name in names else line)
            out.write("END\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds chem.inp and therm.dat")
    parser.add_argument("--kjit", type=Path, default=Path("build/bin/kjit"))
    parser.add_argument("--copies", type=int, nargs="*", default=[1, 3, 10])
    args = parser.parse_args()
    mechanism, thermo = args.folder / "chem.inp", args.folder / "therm.dat"

    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        base_time, base_memory = cost([args.kjit, "info", "h2o2"])
        print("copies  Chemkin s    MB  YAML s    MB")
        for count in args.copies:
            # In a process of its own, since a child's peak memory starts from its parent's.
            if os.fork() == 0:
                write_copies(args.folder, count, scratch)
                os._exit(0)
            os.wait()
            files: list[str | Path] = [scratch / "chem.inp", "--thermo", scratch / "therm.dat"]
            cost([args.kjit, "convert", *files, "-o", scratch / "mech.yaml"], 1)
            costs = (cost([args.kjit, "info", *files]), cost([args.kjit, "info", scratch / "mech.yaml"], 1))
            print(f"{count:6}   ", *(f"{time - base_time:7.2f} {memory - base_memory:5.0f}" for time, memory in costs))

        ours, _ = cost([args.kjit, "info", mechanism, "--thermo", thermo])
        options = [f"--input={mechanism}", f"--thermo={thermo}", f"--output={scratch / 'ck.yaml'}", "--permissive"]
        theirs, _ = cost([sys.executable, "-m", "cantera.ck2yaml", *options, "--no-validate"], 1)
        print(f"kjit info {ours:.2f} s, ck2yaml --no-validate {theirs:.1f} s: {theirs / ours:.0f} times as long")


if __name__ == "__main__":
    main()
