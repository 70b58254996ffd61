"""Repeats the pyJac paper's table of Jacobian errors over nine PaSR conditions a fuel, and prints it in Markdown.

The runs are shorter than the paper's. Every particle starts in exact equilibrium, so a short run holds too many
such states. The first residence time and the rest are therefore sampled apart, and their means are weighted as in
a run of the paper's length.
"""

import argparse
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from common import make_parser, print_header, print_row, run, run_json

ONE_ATMOSPHERE = 101325.0
CONDITIONS = [(temperature, atm * ONE_ATMOSPHERE) for temperature in (400, 600, 800) for atm in (1, 10, 25)]


@dataclass(frozen=True)
class Size:
    particles: int
    residence_times: int
    samples: int  # States checked from each of the two parts, over all nine conditions.


@dataclass(frozen=True)
class Published:
    """From Niemeyer, Curtis and Sung, Comput. Phys. Commun. 215 (2017), with E_rel in percent."""

    residence_times: int
    mean: float
    maximum: float


SHORT = {
    "h2co": Size(10, 4, 5000),
    "gri30": Size(10, 3, 1500),
    "usc2": Size(6, 2, 500),
    "isopentanol": Size(4, 2, 120),
}
PAPER = {
    "h2co": Published(10, 3.170e-8, 9.828e-4),
    "gri30": Published(10, 2.946e-8, 1.240e-4),
    "usc2": Published(10, 9.046e-9, 2.356e-4),
    "isopentanol": Published(5, 8.686e-10, 1.680e-5),
}


def sample_states(arguments: argparse.Namespace, model: str, work: Path) -> list[Path]:
    """Runs the nine reactors. Gives files of states drawn at random from their first residence time and the rest."""
    size = Size(100, PAPER[model].residence_times, sys.maxsize) if arguments.full else SHORT[model]
    folder = arguments.corpus / "paper" / model
    runs = []
    for seed, (temperature, pressure) in enumerate(CONDITIONS):
        print(f"{model}: {temperature} K, {pressure / ONE_ATMOSPHERE:g} atm", file=sys.stderr)
        path = work / "run.npy"
        condition = ["--input", folder / "pasr.yaml", "-T", temperature, "-P", pressure, "--seed", seed]
        length = ["--particles", size.particles, "--residence-times", size.residence_times]
        speed = [] if arguments.full else ["--rtol", 1e-4, "--threads", 1]
        run_json(arguments.kjit, "pasr", folder / "mech.yaml", *condition, *length, *speed, "-o", path)
        runs.append(np.load(path))

    states = np.stack(runs, axis=1)  # [step][condition][particle][t, T, p, Y...]
    random = np.random.default_rng(0)
    paths = [work / f"{model}-start.npy", work / f"{model}-rest.npy"]
    for path, part in zip(paths, np.split(states, [len(states) // size.residence_times + 1]), strict=True):
        rows = part.reshape(-1, part.shape[-1])
        np.save(path, random.choice(rows, min(size.samples, len(rows)), replace=False))
    return paths


def last_bit_effect(kjit: Path, mechanism: Path, path: Path) -> float:
    """The mean E_rel between the Jacobians at T and at the next double: what the rounding of one input is worth.

    It is scaled down from a larger change, beside which the kernel's own rounding does not count.
    """
    doubles = 4096
    states = np.load(path)
    pairs_file, matrices_file = path.with_name("pairs.npy"), path.with_name("matrices.npy")
    at_once = max(1, 5_000_000 // states.shape[1] ** 2)
    errors = []
    for first in range(0, len(states), at_once):
        pairs = np.repeat(states[first : first + at_once], 2, axis=0)
        pairs[1::2, 1] += doubles * np.spacing(pairs[1::2, 1])
        np.save(pairs_file, pairs)
        run(
            kjit,
            "eval",
            mechanism,
            "--states",
            pairs_file,
            "--what",
            "jacobian",
            "--format",
            "npy",
            "-o",
            matrices_file,
        )
        matrices = np.load(matrices_file)
        for here, there in zip(matrices[::2], matrices[1::2], strict=True):
            counted = np.abs(here) >= 1e-20 * np.linalg.norm(here)
            errors.append(np.linalg.norm(there[counted] / here[counted] - 1) / doubles)
    return float(np.mean(errors))


def whole_run(model: str, start: float, rest: float) -> float:
    """The mean over a run of the paper's length, from the means of its first residence time and the rest."""
    return rest + (start - rest) / PAPER[model].residence_times


def summarise(model: str, start: Any, rest: Any) -> list[str]:
    """The mean and the maximum of E_rel in percent, the largest E_norm, and the worst entry."""
    mean = whole_run(model, start["e_rel_mean"], rest["e_rel_mean"])
    worse = max(start, rest, key=lambda part: float(part["e_rel_max"]))
    worst = worse["worst"]
    return [
        f"{100 * mean:.1e}",
        f"{100 * worse['e_rel_max']:.1e}",
        f"{max(start['e_norm_max'], rest['e_norm_max']):.1e}",
        f"({worst['row']}, {worst['column']}) at {worst['temperature']:.0f} K",
    ]


@dataclass(frozen=True)
class Findings:
    """What `kjit verify` prints for the two parts of one model's runs."""

    native: list[Any]
    unfused: list[Any]  # Compiled without fused multiply-add, and so rounded as the differentiated source terms are.
    last_bit: float


def study(arguments: argparse.Namespace, model: str, work: Path) -> Findings:
    mechanism = arguments.corpus / "paper" / model / "mech.yaml"
    files = sample_states(arguments, model, work)
    return Findings(
        [run_json(arguments.kjit, "verify", mechanism, "--states", path) for path in files],
        [run_json(arguments.kjit, "verify", mechanism, "--states", path, "--cpu", "sse2") for path in files],
        whole_run(model, *(last_bit_effect(arguments.kjit, mechanism, path) for path in files)),
    )


def print_tables(results: dict[str, Findings]) -> None:
    print("E_rel in percent, against automatic differentiation in double precision:\n")
    columns = [f"{whose} {what}" for whose in ("Paper's", "Default", "Unfused") for what in ("mean", "maximum")]
    print_header("Model", "States", *columns)
    for model, found in results.items():
        cells = [f"{PAPER[model].mean:.1e}", f"{PAPER[model].maximum:.1e}"]
        for parts in (found.native, found.unfused):
            cells += summarise(model, *(part["automatic_differentiation"] for part in parts))[:2]
        print_row(model, sum(part["states"] for part in found.native), *cells)

    print("\nE_rel in percent, against the extended-precision reference:\n")
    print_header("Model", "Mean", "Maximum", "Largest E_norm", "Worst entry", "Unfused mean", "T's last bit")
    for model, found in results.items():
        unfused_mean = summarise(model, *found.unfused)[0]
        print_row(model, *summarise(model, *found.native), unfused_mean, f"{100 * found.last_bit:.1e}")


def main() -> int:
    parser = make_parser(__doc__)
    parser.add_argument("--full", action="store_true", help="the paper's sample sizes, which take days")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the sampled states")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        work = arguments.keep or Path(temporary)
        work.mkdir(parents=True, exist_ok=True)
        results = {model: study(arguments, model, work) for model in arguments.models}
    print_tables(results)
    if not all(part["passed"] for found in results.values() for part in found.native + found.unfused):
        print("kjit verify failed on some of the states", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
