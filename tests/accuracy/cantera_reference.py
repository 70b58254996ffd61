"""Makes reference values for a mechanism with the cantera package, and checks kjit against them.

    cantera_reference.py MECH.yaml -o values.npz
    cantera_reference.py MECH.yaml --kjit build/bin/kjit [--as chem.inp --thermo therm.dat]

The states run from 300 to 3500 K and 0.01 to 100 atm: fresh, igniting, at equilibrium, random, and with zeros.
Each error is a fraction of the creation plus destruction that makes the value. The exit status is 1 if one is over
1e-11. Other scripts can import make_reference() and errors().
"""

import argparse
import dataclasses
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import cantera as ct
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

TOLERANCE = 1e-11
LEAST_SCALE = 1e-200  # Smaller rates pass through factors that underflow.
MOST_SPECIES_TO_IGNITE = 400  # Cantera's dense solver takes minutes beyond this.
FUELS = ("IC5H11OH", "NC7H16", "C3H8", "C2H4", "CH4", "H2")

# What is compared, and the arguments of `kjit eval` that give it.
QUANTITIES = {
    "rates": ("--what", "rates"),
    "const-p": ("--what", "rhs", "--reactor", "const-p"),
    "const-v": ("--what", "rhs", "--reactor", "const-v"),
}


@dataclasses.dataclass
class Reference:
    species: list[str]
    states: Array  # [state][T, p, Y of every species]
    values: dict[str, Array]  # For each of QUANTITIES, [state][entry]
    scales: dict[str, Array]


def find_species(gas: ct.Solution, names: Sequence[str]) -> int | None:
    """The first of the names that the mechanism has, in any letter case."""
    upper = [name.upper() for name in gas.species_names]
    return next((upper.index(name) for name in names if name in upper), None)


def dependent_species(gas: ct.Solution) -> int:
    bath = find_species(gas, ("N2", "AR", "HE"))
    return gas.n_species - 1 if bath is None else bath


def random_conditions(rng: np.random.Generator) -> tuple[float, float]:
    return rng.uniform(300, 3500), ct.one_atm * 10 ** rng.uniform(-2, 2)


def state_of(gas: ct.Solution) -> Array:
    return np.concatenate([[gas.T, gas.P], gas.Y])


def burning_states(gas: ct.Solution, rng: np.random.Generator) -> Iterator[Array]:
    """Fresh, igniting and burnt mixtures, if the mechanism has a known fuel and oxygen."""
    fuel, oxygen = find_species(gas, FUELS), find_species(gas, ("O2",))
    if fuel is None or oxygen is None:
        return
    air = np.zeros(gas.n_species)
    air[dependent_species(gas)] = 3.76
    air[oxygen] = 1
    for temperature, atmospheres, ratio in ((300, 0.01, 0.5), (1000, 1, 1), (1800, 10, 2), (3500, 100, 1)):
        gas.TP = temperature, atmospheres * ct.one_atm
        gas.set_equivalence_ratio(ratio, {gas.species_name(fuel): 1}, air)
        yield state_of(gas)
        if gas.n_species <= MOST_SPECIES_TO_IGNITE:
            gas.equilibrate("TP")
            yield state_of(gas)
    if gas.n_species > MOST_SPECIES_TO_IGNITE:
        return

    gas.TP = 1500, 10 * ct.one_atm
    gas.set_equivalence_ratio(1, {gas.species_name(fuel): 1}, air)
    reactor = ct.IdealGasConstPressureReactor(gas, clone=False)
    network = ct.ReactorNet([reactor])
    network.rtol, network.atol = 1e-4, 1e-10
    for step in range(400):
        network.step()
        if step % 20 == 0:
            yield state_of(gas)
            yield np.concatenate([random_conditions(rng), gas.Y])
        if gas.T > 2600 or network.time > 1:
            break


def random_states(gas: ct.Solution, rng: np.random.Generator, count: int) -> Iterator[Array]:
    """In turn: equal shares, amounts over twelve decades, and the same with half of them zero."""
    for i in range(count):
        fractions = rng.uniform(0.1, 1, gas.n_species) if i % 3 == 0 else 10 ** rng.uniform(-12, 0, gas.n_species)
        if i % 3 == 2:
            fractions[rng.permutation(gas.n_species)[: gas.n_species // 2]] = 0
        yield np.concatenate([random_conditions(rng), fractions])


def has_general_orders(gas: ct.Solution) -> bool:
    return any(
        order < 0 or order != int(order)
        for reaction in gas.reactions()
        for side in (reaction.reactants, reaction.products, reaction.orders)
        for order in side.values()
    )


def make_states(gas: ct.Solution, count: int, seed: int, burn: bool) -> Array:
    rng = np.random.default_rng(seed)
    states = np.array([*(burning_states(gas, rng) if burn else ()), *random_states(gas, rng, count)])
    # kjit departs from Cantera by design where two factors are negative, and in powers of minute amounts.
    least = 1e-22 if has_general_orders(gas) else 0
    for fractions in states[:, 2:]:
        fractions[fractions < least] = 0
        fractions /= fractions.sum()
        if fractions[dependent_species(gas)] < 0.01:
            # With multiples of 2^-52, one minus the rest gives back a scarce dependent species exactly.
            fractions[:] = np.round(fractions * 2.0**52) / 2.0**52
            fractions[fractions.argmax()] += 1 - fractions.sum()
    return states


def make_reference(gas: ct.Solution, count: int = 30, seed: int = 1, burn: bool = True) -> Reference:
    """With `burn` false, only the random states, which suit any mechanism."""
    states = make_states(gas, count, seed, burn)
    ct.use_sparse(True)
    participation = gas.reactant_stoich_coeffs + gas.product_stoich_coeffs
    solved = np.arange(gas.n_species) != dependent_species(gas)
    values: dict[str, list[Array]] = {name: [] for name in QUANTITIES}
    scales: dict[str, list[Array]] = {name: [] for name in QUANTITIES}
    for temperature, pressure, *fractions in states:
        gas.set_unnormalized_mass_fractions(fractions)
        gas.TP = temperature, pressure
        rates = gas.net_production_rates
        # Creation plus destruction, with a negative rate counted by its size.
        turnover = participation @ (abs(gas.forward_rates_of_progress) + abs(gas.reverse_rates_of_progress))
        values["rates"].append(rates)
        scales["rates"].append(turnover)
        per_mass = (gas.molecular_weights / gas.density)[solved]
        for name, energies, capacity in (
            ("const-p", gas.partial_molar_enthalpies, gas.cp_mass),
            ("const-v", gas.partial_molar_int_energies, gas.cv_mass),
        ):
            heating = -energies / (gas.density * capacity)
            values[name].append(np.concatenate([[heating @ rates], per_mass * rates[solved]]))
            scales[name].append(np.concatenate([[abs(heating) @ turnover], per_mass * turnover[solved]]))
    return Reference(
        list(gas.species_names),
        states,
        {name: np.array(rows) for name, rows in values.items()},
        {name: np.array(rows) for name, rows in scales.items()},
    )


def errors(reference: Reference, kjit: Path, mechanism: Sequence[str], quantity: str = "rates") -> Array:
    """[state][entry]. `mechanism` is the arguments that name it to kjit, such as ["chem.inp", "--thermo", "x"]."""
    with tempfile.TemporaryDirectory() as folder:
        states, results = Path(folder, "states.npy"), Path(folder, "results.npy")
        np.save(states, np.insert(reference.states, 0, 0, axis=1))
        command = [str(kjit), "eval", *mechanism, *QUANTITIES[quantity], "--no-cache"]
        run = subprocess.run([*command, "--states", states, "-o", results], capture_output=True, text=True, check=False)
        if run.returncode != 0:
            raise RuntimeError(f"{' '.join(command)} failed:\n{run.stderr}")
        actual = np.load(results)
    expected = reference.values[quantity]
    if actual.shape != expected.shape:
        raise RuntimeError(f"kjit gives {actual.shape} values, and Cantera {expected.shape}")
    error: Array = abs(actual - expected) / (reference.scales[quantity] + LEAST_SCALE)
    return np.where(np.isfinite(error), error, np.inf)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("mechanism", help="a YAML file")
    parser.add_argument("--phase", default="")
    parser.add_argument("--count", type=int, default=30, help="random states")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--random-only", action="store_true", help="for a mechanism that does not burn")
    parser.add_argument("-o", "--output", type=Path, help="an .npz file for the states, values and scales")
    parser.add_argument("--kjit", type=Path, help="the program to check")
    parser.add_argument("--as", dest="original", help="the file that kjit reads, if not the YAML file")
    parser.add_argument("--thermo", help="its thermo file")
    parser.add_argument("--only", choices=QUANTITIES, help="check one quantity")
    args = parser.parse_args()
    if not args.output and not args.kjit:
        parser.error("give -o or --kjit")

    ct.suppress_thermo_warnings()
    gas = ct.Solution(args.mechanism, args.phase, transport_model=None)
    reference = make_reference(gas, args.count, args.seed, not args.random_only)
    if args.output:
        arrays = reference.values | {f"{name}-scale": scale for name, scale in reference.scales.items()}
        np.savez(args.output, allow_pickle=False, species=reference.species, states=reference.states, **arrays)
    if not args.kjit:
        return 0

    mechanism = [args.original or args.mechanism]
    mechanism += ["--thermo", args.thermo] if args.thermo else []
    mechanism += ["--phase", args.phase] if args.phase and not args.original else []
    passed = True
    for quantity in [args.only] if args.only else QUANTITIES:
        error = errors(reference, args.kjit, mechanism, quantity)
        state, entry = np.unravel_index(error.argmax(), error.shape)
        temperature, pressure = reference.states[state, :2]
        print(
            f"{quantity}: error {error.max():.2g} over {len(error)} states,"
            f" at entry {entry} of state {state} ({temperature:.0f} K, {pressure:.4g} Pa)"
        )
        passed = passed and error.max() <= TOLERANCE
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
