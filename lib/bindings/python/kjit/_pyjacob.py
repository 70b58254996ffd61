"""The functions of pyJac's `pyjacob` module."""

from functools import cached_property

import numpy as np

from . import _core
from ._arrays import Array, check_writable, readable
from ._kernel import Kernel, compile
from ._mechanism import Mechanism, Path, Solution, load

_GAS_CONSTANT = 6.02214076e26 * 1.380649e-23  # J/kmol/K


class PyJacob:
    """Write `pyjacob = kjit.PyJacob("mech.yaml")` in place of `import pyjacob`.

    Results are written into the arrays given, which may be longer than needed. Species are in pyJac's order, which
    `species` lists: that of the file, with the dependent one moved to the end.
    """

    def __init__(self, mechanism: Mechanism | Path | Solution, last_species: str = "", *, cache: Path = "") -> None:
        loaded = mechanism if isinstance(mechanism, Mechanism) else load(mechanism)
        self._cache = cache
        self._kernel = compile(loaded, last_species=last_species, calls="single", cache=cache)
        self._parts = _core.make_pyjac_parts(loaded._core, self._kernel.dependent_species)
        self._order = np.array(self._parts.species, dtype=int)
        self._reversible = np.array(self._parts.reversible, dtype=int)
        self._modified = np.array(self._parts.modified, dtype=int)
        self._weights = loaded.molecular_weights[self._order]
        self._filler_weight = self._parts.padded.molecular_weights()[-1]
        terms = np.array(self._parts.stoichiometry).reshape(-1, 3)
        self._term_species = np.argsort(self._order)[terms[:, 0].astype(int)]
        self._term_reactions = terms[:, 1].astype(int)
        self._term_counts = terms[:, 2]

        self.species = tuple(loaded.species[k] for k in self._order)
        self.NSP = len(self.species)
        self.FWD_RATES = len(loaded.equations)
        self.REV_RATES = len(self._reversible)
        self.PRES_MOD_RATES = len(self._modified)

    def py_dydt(self, t: float, pres: float, y: Array, dy: Array) -> None:
        """y is [T, Y without the last species]."""
        self._kernel.rhs(pres, _read("y", y, self.NSP), out=_head("dy", dy, self.NSP))

    def py_eval_jacobian(self, t: float, pres: float, y: Array, jac: Array) -> None:
        """Flat and column-major: jac.reshape(NSP, NSP, order="F")[i, j] is d f_i / d y_j."""
        self._kernel.evaluate("jacobian", pres, _read("y", y, self.NSP), out=_head("jac", jac, self.NSP**2))

    def py_eval_rxn_rates(self, T: float, pres: float, C: Array, fwd_rxn_rates: Array, rev_rxn_rates: Array) -> None:
        """Rates of progress before `pres_mod`. The reverse ones are packed over the reversible reactions."""
        forward = _head("fwd_rxn_rates", fwd_rxn_rates, self.FWD_RATES)
        reverse = _head("rev_rxn_rates", rev_rxn_rates, self.REV_RATES)
        rates = self._progress.evaluate("progress-rates", pres, self._padded_state(T, pres, C))
        forward[:] = rates[: self.FWD_RATES]
        reverse[:] = rates[self.FWD_RATES + self._reversible]

    def py_get_rxn_pres_mod(self, T: float, pres: float, C: Array, pres_mod: Array) -> None:
        """[M] or the falloff factor, packed over the reactions that have one."""
        factors = self._factors.evaluate("pressure-factors", pres, self._padded_state(T, pres, C))
        _head("pres_mod", pres_mod, self.PRES_MOD_RATES)[:] = factors[self._modified]

    def py_eval_spec_rates(self, fwd_rxn_rates: Array, rev_rxn_rates: Array, pres_mod: Array, sp_rates: Array) -> None:
        """Net production rates in kmol/m3/s."""
        net = _read("fwd_rxn_rates", fwd_rxn_rates, self.FWD_RATES).copy()
        net[self._reversible] -= _read("rev_rxn_rates", rev_rxn_rates, self.REV_RATES)
        net[self._modified] *= _read("pres_mod", pres_mod, self.PRES_MOD_RATES)
        rates = np.bincount(self._term_species, self._term_counts * net[self._term_reactions], self.NSP)
        _head("sp_rates", sp_rates, self.NSP)[:-1] = rates[:-1]
        sp_rates[-1] = rates[-1]

    def py_eval_conc(self, T: float, pres: float, mass_frac: Array, mw_avg: float, rho: float, conc: Array) -> None:
        """As in pyJac, mass_frac[-1] receives the last species' fraction, and `mw_avg` and `rho` do nothing."""
        result = _head("conc", conc, self.NSP)
        given = _head("mass_frac", mass_frac, self.NSP)[:-1]
        fractions = np.append(given, 1 - given.sum())
        mass_frac[-1] = fractions[-1]
        moles = fractions / self._weights
        result[:] = pres / (_GAS_CONSTANT * T) * moles / moles.sum()

    # Most callers want only the source terms and the Jacobian, so these are compiled on first use.

    @cached_property
    def _progress(self) -> Kernel:
        return self._compile_part(self._parts.bare, "progress-rates")

    @cached_property
    def _factors(self) -> Kernel:
        return self._compile_part(self._parts.padded, "pressure-factors")

    def _compile_part(self, part: _core.Mechanism, function: str) -> Kernel:
        filler = part.species()[-1]
        return compile(Mechanism(part), functions=[function], last_species=filler, calls="single", cache=self._cache)

    def _padded_state(self, temperature: float, pressure: float, concentrations: Array) -> Array:
        """The state with just these concentrations, in a mechanism whose dependent species makes up the pressure."""
        given = _read("C", concentrations, self.NSP)
        shortfall = pressure / (_GAS_CONSTANT * temperature) - given.sum()
        density = given @ self._weights + shortfall * self._filler_weight
        state = np.empty(self.NSP + 1)
        state[0] = temperature
        state[1 + self._order] = given * self._weights / density
        return state


def _first(name: str, array: Array, size: int) -> Array:
    if array.ndim != 1 or len(array) < size:
        raise ValueError(f"'{name}' must be a flat array of at least {size} values, but its shape is {array.shape}")
    return array[:size]


def _read(name: str, array: Array, size: int) -> Array:
    return _first(name, readable(array), size)


def _head(name: str, array: Array, size: int) -> Array:
    """The part of an array that receives a result."""
    check_writable(name, array)
    return _first(name, array, size)
