"""The same ignition problem in Cantera and in kjit."""

import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cantera as ct
import numpy as np
from common import run_json
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

Array = NDArray[np.float64]
AIR = "O2:1,N2:3.76"


@dataclass(frozen=True)
class Case:
    """A stoichiometric mixture with air, in SI units."""

    fuel: str
    temperature: float
    pressure: float
    end_time: float
    reactor: str = "const-p"
    rtol: float = 1e-11
    atol: float = 1e-18


PAPER_CASES = {
    "h2co": Case("H2", 1000.0, ct.one_atm, 1e-3),
    "gri30": Case("CH4", 1400.0, ct.one_atm, 1e-2),
    "usc2": Case("C2H4", 1200.0, 10 * ct.one_atm, 1e-3),
    "isopentanol": Case("ic5h11oh", 1000.0, 20 * ct.one_atm, 1e-2),
}


def run_kjit(kjit: Path, mechanism: Path, case: Case, *options: str) -> Any:
    """The JSON that `kjit ignite` prints."""
    settings = {
        "--fuel": case.fuel,
        "--phi": 1,
        "-T": case.temperature,
        "-P": case.pressure,
        "--end-time": case.end_time,
        "--reactor": case.reactor,
        "--rtol": case.rtol,
        "--atol": case.atol,
    }
    words = [word for setting in settings.items() for word in setting]
    return run_json(kjit, "ignite", mechanism, *words, *options)


def make_network(gas: ct.Solution, case: Case, preconditioned: bool) -> tuple[Any, ct.ReactorNet]:
    """A reactor and its network, with Cantera's dense solver or its preconditioned sparse one."""
    gas.TP = case.temperature, case.pressure
    gas.set_equivalence_ratio(1.0, case.fuel, AIR)
    kind = {
        ("const-p", False): ct.IdealGasConstPressureReactor,
        ("const-v", False): ct.IdealGasReactor,
        ("const-p", True): ct.IdealGasConstPressureMoleReactor,
        ("const-v", True): ct.IdealGasMoleReactor,
    }[case.reactor, preconditioned]
    reactor = kind(gas, clone=False)
    if preconditioned:
        # These reactors integrate kmol. With one kmol in all, atol applies to fractions here too.
        reactor.volume = 1.0 / gas.density_mole
    network = ct.ReactorNet([reactor])
    network.rtol, network.atol, network.max_steps = case.rtol, case.atol, 1_000_000
    if preconditioned:
        network.derivative_settings = {"skip-third-bodies": True, "skip-falloff": True}
        network.preconditioner = ct.AdaptivePreconditioner()
    return reactor, network


def ignite_cantera(gas: ct.Solution, case: Case, preconditioned: bool = False) -> tuple[float, float]:
    """The time of the largest dT/dt, from a spline through T, and the final temperature."""
    reactor, network = make_network(gas, case, preconditioned)
    times, temperatures = [0.0], [case.temperature]
    while times[-1] < case.end_time:
        times.append(network.step())
        temperatures.append(reactor.T)
    spline = CubicSpline(times, temperatures)
    steepest = int(np.argmax(np.diff(temperatures) / np.diff(times)))
    around = np.linspace(times[max(steepest - 2, 0)], times[min(steepest + 3, len(times) - 1)], 2001)
    return float(around[np.argmax(spline(around, 1))]), float(spline(case.end_time))


def equilibrium(gas: ct.Solution, temperature: float, pressure: float, phi: float, fuel: str) -> float:
    """Brings a mixture with air to its adiabatic equilibrium, and gives the temperature."""
    gas.TP = temperature, pressure
    gas.set_equivalence_ratio(phi, fuel, AIR)
    gas.equilibrate("HP", rtol=1e-11)
    return float(gas.T)


def drifts(gas: ct.Solution, rows: Array, reactor: str = "const-p") -> tuple[float, float]:
    """Over rows that end in T, p and the mass fractions: the widest range of an element's mass fraction, and
    the range of the enthalpy (at constant volume, the energy) over cp, in K."""
    states = ct.SolutionArray(gas, len(rows))
    fractions = rows[:, -gas.n_species :]
    states.TPY = rows[:, -gas.n_species - 2], rows[:, -gas.n_species - 1], fractions
    energy = states.h if reactor == "const-p" else states.u
    return float(np.ptp(element_fractions(gas, fractions), axis=0).max()), float(np.ptp(energy) / states.cp.min())


def element_fractions(gas: ct.Solution, mass_fractions: Array) -> Array:
    atoms = np.array([[gas.n_atoms(k, e) for e in range(gas.n_elements)] for k in range(gas.n_species)])
    return np.asarray((mass_fractions / gas.molecular_weights) @ atoms * gas.atomic_weights)


def time_cantera(gas: ct.Solution, case: Case, preconditioned: bool) -> tuple[float, int]:
    """The CPU seconds of one call that advances to the end, without the set-up, and the steps it took."""
    _, network = make_network(gas, case, preconditioned)
    network.initialize()
    start = time.thread_time()
    network.advance(case.end_time)
    return time.thread_time() - start, int(network.solver_stats["steps"])
