"""What Cantera says, for the tests of the Python package."""

from pathlib import Path

import cantera as ct
import numpy as np

MECHANISMS = Path(__file__).parents[2] / "mechanisms"
PRESSURE = 2e5


def solution(name):
    return ct.Solution(MECHANISMS / f"{name}.yaml")


def random_mixtures(gas, count):
    """Temperatures, and the mass fractions of all species."""
    generator = np.random.default_rng(1)
    return generator.uniform(1100, 2200, count), generator.dirichlet(np.ones(gas.n_species), count)


def source_terms(gas, state, dependent):
    gas.set_unnormalized_mass_fractions(np.insert(state[1:], dependent, 1 - state[1:].sum()))
    gas.TP = state[0], PRESSURE
    species = gas.net_production_rates * gas.molecular_weights / gas.density
    return np.append(gas.heat_release_rate / (gas.density * gas.cp_mass), np.delete(species, dependent))


def jacobian(gas, state, dependent):
    """By central differences of fourth order, whose steps can be long enough to keep round-off small."""

    def difference(step):
        return source_terms(gas, state + step, dependent) - source_terms(gas, state - step, dependent)

    steps = np.diag(1e-3 * state)
    return np.transpose([8 * difference(h) - difference(2 * h) for h in steps]) / (12 * steps.diagonal())


def assert_close(actual, expected, tolerance=1e-10):
    np.testing.assert_allclose(actual, expected, rtol=tolerance, strict=True)
