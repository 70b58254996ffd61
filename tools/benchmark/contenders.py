"""pyJac and Cantera: their answers and their times."""

import ctypes
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cantera as ct
import numpy as np

from .peers import run
from .product import Array
from .states import States

SEGMENT_SECONDS = 1e-3
FEWEST_PASSES = 3

# Evaluates the states from the first index up to the second.
Sweep = Callable[[int, int], None]


def least_time(sweep: Sweep, count: int, seconds: float) -> float:
    """Microseconds a state, by the method of `kjit bench`.

    That is the sum of the least times of segments of about a millisecond, over as many of the
    states as `seconds` allows.
    """

    def timed(first: int, last: int) -> float:
        start = time.perf_counter()
        sweep(first, last)
        return time.perf_counter() - start

    deadline = time.perf_counter() + seconds
    # No state is evaluated twice in a row, since Cantera would reuse its results.
    one = min(timed(index, index + 1) for index in range(FEWEST_PASSES))
    count = min(count, max(2, int(seconds / (FEWEST_PASSES + 1) / one)))
    step = max(1, int(SEGMENT_SECONDS / one))
    passes: list[list[float]] = []
    while len(passes) < FEWEST_PASSES or time.perf_counter() < deadline:
        passes.append([timed(first, min(first + step, count)) for first in range(0, count, step)])
    return float(1e6 * np.min(passes, axis=0).sum() / count)


class Pyjac:
    """pyJac's compiled C for one mechanism, called from a loop in C."""

    def __init__(self, library: Path, scratch: Path) -> None:
        loop = scratch / "pyjac_loop.so"
        if not loop.exists():
            source = Path(__file__).with_name("pyjac_loop.c")
            run("gcc", "-O2", "-shared", "-fPIC", source, "-o", loop)
        pointer, size = ctypes.c_void_p, ctypes.c_size_t
        self._loop = ctypes.CDLL(str(loop)).call_on_states
        self._loop.argtypes = [pointer, size, size, pointer, pointer, pointer, size]
        self._loop.restype = None
        self._library = ctypes.CDLL(str(library))

    def _sweep(self, what: str, states: States) -> tuple[Sweep, Array]:
        """Also gives the reused output buffer."""
        vectors, pressures = states.vectors(), np.ascontiguousarray(states.pressures)
        size = vectors.shape[1]
        function = self._library.dydt if what == "rhs" else self._library.eval_jacob
        output = np.zeros(size if what == "rhs" else (size, size))
        zeroed = 0 if what == "rhs" else output.size

        def sweep(first: int, last: int) -> None:
            inputs = (pressures[first:].ctypes.data, vectors[first:].ctypes.data)
            self._loop(function, last - first, size, *inputs, output.ctypes.data, zeroed)

        return sweep, output

    def evaluate(self, what: str, states: States) -> Array:
        """`what` is "rhs" or "jacobian", shaped as `kjit eval` gives them."""
        sweep, output = self._sweep(what, states)
        results = []
        for index in range(len(states)):
            sweep(index, index + 1)
            results.append(output.T.copy())
        return np.array(results)

    def time(self, states: States, seconds: float) -> dict[str, float]:
        return {
            what: least_time(self._sweep(what, states)[0], len(states), seconds / 2) for what in ("rhs", "jacobian")
        }


def cantera_rates(gas: ct.Solution, rows: list[tuple[float, float, Array]], *span: int) -> None:
    """All that the source terms need from Cantera, without the arithmetic that combines it."""
    for state in rows[slice(*span)]:
        gas.TPY = state
        _ = gas.net_production_rates, gas.partial_molar_enthalpies, gas.cp_mass, gas.density


def cantera_slopes(gas: ct.Solution, rows: list[tuple[float, float, Array]], *span: int) -> None:
    """The rates' derivatives, without the chain rule that turns them into the Jacobian."""
    for state in rows[slice(*span)]:
        gas.TPY = state
        _ = gas.net_production_rates_ddX, gas.net_production_rates_ddT


class Cantera:
    """Cantera through its Python package."""

    def __init__(self, mechanism: Path) -> None:
        ct.suppress_thermo_warnings()
        self._gas = ct.Solution(mechanism, transport_model=None)
        # With one species and no reaction, the same statements cost only their Python.
        self._empty = ct.Solution(thermo="ideal-gas", kinetics="gas", species=[self._gas.species(0)], reactions=[])

    def evaluate(self, states: States) -> tuple[Array, Array, Array]:
        """The source terms, their gross magnitudes, and the species block of the Jacobian."""
        gas, last = self._gas, states.dependent
        weights = gas.molecular_weights
        kept = np.delete(np.arange(len(weights)), last)
        net, gross, blocks = [], [], []
        for index, fractions in enumerate(states.mass_fractions):
            gas.set_unnormalized_mass_fractions(fractions)
            gas.TP = states.temperatures[index], states.pressures[index]
            heating = -gas.partial_molar_enthalpies / (gas.density * gas.cp_mass)
            # From molar production rates to dy/dt.
            mapping = np.vstack([heating, np.diag(weights / gas.density)[kept]])
            rates = gas.net_production_rates
            net.append(mapping @ rates)
            gross.append(np.abs(mapping) @ (gas.creation_rates + gas.destruction_rates))

            # d(ln of the moles a kilogram)/dY, which is also d(ln(1/density))/dY.
            swelling = gas.mean_molecular_weight / weights
            mole_slopes = np.diag(swelling) - np.outer(gas.X, swelling)
            slopes = gas.net_production_rates_ddX @ mole_slopes + np.outer(rates, swelling)
            blocks.append(mapping[1:] @ (slopes[:, kept] - slopes[:, [last]]))
        return np.array(net), np.array(gross), np.array(blocks)

    def time(self, states: States, seconds: float) -> dict[str, float]:
        conditions = (states.temperatures.tolist(), states.pressures.tolist())
        rows = list(zip(*conditions, states.mass_fractions, strict=True))
        bare = [(temperature, pressure, np.ones(1)) for temperature, pressure, _ in rows]
        sweeps = {
            "rhs": (partial(cantera_rates, self._gas, rows), 0.25),
            "jacobian": (partial(cantera_slopes, self._gas, rows), 0.4),
            "rhs_overhead": (partial(cantera_rates, self._empty, bare), 0.25),
            "jacobian_overhead": (partial(cantera_slopes, self._empty, bare), 0.1),
        }
        return {name: least_time(sweep, len(rows), share * seconds) for name, (sweep, share) in sweeps.items()}
