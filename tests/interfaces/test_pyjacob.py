"""pyJac's Python functions, against Cantera."""

import cantera as ct
import numpy as np
import oracle
import pytest
from oracle import PRESSURE, assert_close

import kjit


class Case:
    """A mechanism with every rate form, whose N2 is not the file's last species."""

    def __init__(self):
        self.gas = oracle.solution("all-forms")
        self.pyjacob = kjit.PyJacob("all-forms")
        self.last = self.gas.species_index("N2")
        self.order = [k for k in range(self.gas.n_species) if k != self.last] + [self.last]
        (self.temperature,), (self.fractions,) = oracle.random_mixtures(self.gas, 1)
        self.y = np.append(self.temperature, self.fractions[self.order][:-1])
        reactions = self.gas.reactions()
        self.reversible = [i for i, reaction in enumerate(reactions) if reaction.reversible]
        self.modified = [
            i for i, reaction in enumerate(reactions) if " M " in reaction.equation or is_falloff(reaction)
        ]

    def rates(self, concentrations):
        sizes = self.gas.n_reactions, len(self.reversible), len(self.modified)
        forward, reverse, factors = (np.full(size, np.nan) for size in sizes)
        self.pyjacob.py_eval_rxn_rates(self.temperature, PRESSURE, concentrations, forward, reverse)
        self.pyjacob.py_get_rxn_pres_mod(self.temperature, PRESSURE, concentrations, factors)
        return forward, reverse, factors


def is_falloff(reaction):
    return isinstance(reaction.rate, ct.FalloffRate)


@pytest.fixture(scope="module")
def case():
    return Case()


def test_order_and_sizes(case):
    assert list(case.pyjacob.species) == [case.gas.species_name(k) for k in case.order]
    assert (case.pyjacob.REV_RATES, case.pyjacob.PRES_MOD_RATES) == (len(case.reversible), len(case.modified))


def test_source_terms_and_jacobian(case):
    n = case.pyjacob.NSP
    dy, jac = np.full(n + 1, -1.0), np.full(n * n, np.nan)
    case.pyjacob.py_dydt(0, PRESSURE, np.append(case.y, 0.5), dy)  # pyJac's own tester passes one value more.
    assert_close(dy, np.append(oracle.source_terms(case.gas, case.y, case.last), -1))
    case.pyjacob.py_eval_jacobian(0, PRESSURE, case.y, jac)
    assert_close(jac.reshape(n, n, order="F"), oracle.jacobian(case.gas, case.y, case.last), 1e-5)
    with pytest.raises(ValueError, match=f"at least {n * n}"):
        case.pyjacob.py_eval_jacobian(0, PRESSURE, case.y, dy)


def test_from_mass_fractions_to_production_rates(case):
    gas = case.gas
    gas.TPY = case.temperature, PRESSURE, case.fractions
    fractions, concentrations = np.append(case.y[1:], 7), np.empty(gas.n_species)
    case.pyjacob.py_eval_conc(gas.T, PRESSURE, fractions, 0, 0, concentrations)
    assert_close(fractions, gas.Y[case.order])
    assert_close(concentrations, gas.concentrations[case.order])

    forward, reverse, packed = case.rates(concentrations)
    factors = np.ones(gas.n_reactions)
    factors[case.modified] = packed
    assert_close(forward * factors, gas.forward_rates_of_progress)
    assert_close(reverse * factors[case.reversible], gas.reverse_rates_of_progress[case.reversible])
    for i in case.modified:
        reaction = gas.reaction(i)
        if not is_falloff(reaction):
            assert_close(factors[i], gas.third_body_concentrations[i])
        elif not reaction.rate.chemically_activated:
            limit = reaction.rate.high_rate(gas.T) * gas.multiplier(i)
            assert_close(factors[i], gas.forward_rate_constants[i] / limit)

    production = np.empty(gas.n_species)
    case.pyjacob.py_eval_spec_rates(forward, reverse, packed, production)
    assert_close(production, gas.net_production_rates[case.order])


def test_concentrations_need_not_match_the_pressure(case):
    concentrations = np.zeros(case.pyjacob.NSP)
    concentrations[case.pyjacob.species.index("O")] = 1e-3
    forward, _, factors = case.rates(concentrations)
    assert np.isfinite(forward).all() and np.isfinite(factors).all()
    i = case.gas.reaction_equations().index("2 O + M <=> O2 + M")
    assert_close(forward[i], case.gas.reaction(i).rate(case.temperature) * 1e-6)
    assert_close(factors[case.modified.index(i)], PRESSURE / (ct.gas_constant * case.temperature))
