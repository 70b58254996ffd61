"""Compares kjit's reactors with Cantera's on the pyJac paper's models, and prints a table in Markdown."""

import os

# Before NumPy and Cantera load their BLAS, which would otherwise factor on every processor.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import argparse
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import cantera as ct
import numpy as np
from cantera_reactor import PAPER_CASES, drifts, equilibrium, ignite_cantera, run_kjit, time_cantera
from common import make_parser, print_header, print_row, run_json


def compare_ignition(kjit: Path, folder: Path, gas: ct.Solution, reactor: str) -> bool:
    case = replace(PAPER_CASES[folder.name], reactor=reactor)
    delay, temperature = ignite_cantera(gas, case, preconditioned=gas.n_species > 200)
    with tempfile.NamedTemporaryFile(suffix=".csv") as history:
        result = run_kjit(kjit, folder / "mech.yaml", case, "-o", history.name)
        elements, kelvins = drifts(gas, np.loadtxt(history.name, delimiter=",", skiprows=1), reactor)
    delay_error = abs(result["ignition_delay_s"] / delay - 1)
    temperature_error = abs(result["final_temperature"] - temperature)
    print_row(
        folder.name,
        reactor,
        f"{1e3 * delay:.5f}",
        f"{delay_error:.0e}",
        f"{temperature:.3f}",
        *(f"{value:.0e}" for value in (temperature_error, elements, kelvins)),
    )
    return bool(delay_error < 1e-3 and temperature_error < 0.01)


def compare_equilibrium(kjit: Path, folder: Path, gas: ct.Solution) -> bool:
    shortest = ["--particles", 2, "--residence-times", 1e-6]
    errors = []
    for temperature in (400, 600, 800):
        for pressure in (ct.one_atm, 10 * ct.one_atm, 25 * ct.one_atm):
            settings = ["--input", folder / "pasr.yaml", "-T", temperature, "-P", pressure]
            pilot = run_json(kjit, "pasr", folder / "mech.yaml", *settings, *shortest)["pilot_temperature"]
            errors.append(abs(pilot - equilibrium(gas, temperature, pressure, 1, PAPER_CASES[folder.name].fuel)))
    print_row(folder.name, f"{max(errors):.0e}")
    return bool(max(errors) < 0.01)


def accuracy(arguments: argparse.Namespace, gases: dict[Path, ct.Solution]) -> bool:
    print_header(
        "Model",
        "Reactor",
        "Delay (ms)",
        "Relative difference",
        "Final T (K)",
        "Difference (K)",
        "Element drift",
        "Energy drift (K)",
    )
    passed = [
        compare_ignition(arguments.kjit, folder, gas, reactor)
        for folder, gas in gases.items()
        for reactor in ("const-p", "const-v")
    ]
    print()
    print_header("Model", "Largest difference in equilibrium T (K)")
    passed += [compare_equilibrium(arguments.kjit, folder, gas) for folder, gas in gases.items()]
    return all(passed)


def speed(arguments: argparse.Namespace, gases: dict[Path, ct.Solution]) -> None:
    print_header("Model", "kjit", "Cantera, dense", "Cantera, preconditioned", "Speed-up over the better")
    for folder, gas in gases.items():
        case = replace(PAPER_CASES[folder.name], rtol=arguments.rtol, atol=arguments.atol)
        rounds = []
        for _ in range(arguments.repeats):
            result = run_kjit(arguments.kjit, folder / "mech.yaml", case)
            ours = result["integration_cpu_s"], result["steps"]
            rounds.append([ours, time_cantera(gas, case, False), time_cantera(gas, case, True)])
        best = [min(timings) for timings in zip(*rounds, strict=True)]
        cells = [f"{1e3 * seconds:.1f} ms ({steps} steps)" for seconds, steps in best]
        print_row(folder.name, *cells, f"{min(best[1:])[0] / best[0][0]:.1f}")


def main() -> int:
    parser = make_parser(__doc__)
    parser.add_argument("table", choices=["accuracy", "speed"])
    parser.add_argument("--repeats", type=int, default=3, help="for speed: the least CPU time of so many runs counts")
    parser.add_argument("--rtol", type=float, default=1e-9, help="for speed; the default is Cantera's")
    parser.add_argument("--atol", type=float, default=1e-15, help="for speed; the default is Cantera's")
    arguments = parser.parse_args()
    ct.suppress_thermo_warnings()
    folders = [arguments.corpus / "paper" / model for model in arguments.models]
    gases = {folder: ct.Solution(folder / "mech.yaml") for folder in folders}
    if arguments.table == "accuracy":
        return 0 if accuracy(arguments, gases) else 1
    speed(arguments, gases)
    return 0


if __name__ == "__main__":
    sys.exit(main())
