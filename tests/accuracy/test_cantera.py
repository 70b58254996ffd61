"""Rates and source terms against Cantera."""

import os
import subprocess
from pathlib import Path

import cantera as ct
import pytest
from cantera_reference import QUANTITIES, TOLERANCE, errors, make_reference

ct.suppress_thermo_warnings()

KJIT = Path(os.environ["KJIT_PROGRAM"])
MECHANISMS = Path(__file__).parents[2] / "mechanisms"


def check(path, burn):
    reference = make_reference(ct.Solution(path, transport_model=None), burn=burn)
    for quantity in QUANTITIES:
        assert errors(reference, KJIT, [str(path)], quantity).max() <= TOLERANCE, quantity
    return reference


@pytest.mark.parametrize("path", sorted(MECHANISMS.glob("*.yaml")), ids=lambda path: path.stem)
def test_bundled(path):
    check(path, burn=path.stem != "all-forms")


@pytest.mark.parametrize("seed", [1, 2])
def test_random(seed, tmp_path):
    path = tmp_path / "random.yaml"
    recipe = ["--species", "20", "--reactions", "100", "--variety", "0.8", "--seed", str(seed)]
    subprocess.run([os.environ["KJIT_WRITE_MECHANISM"], *recipe, "-o", path], check=True)
    check(path, burn=False)


def test_a_slightly_wrong_rate_fails():
    gas = ct.Solution(MECHANISMS / "h2o2.yaml")
    gas.set_multiplier(1 + 1e-9, 2)
    assert errors(make_reference(gas), KJIT, ["h2o2"]).max() > TOLERANCE


@pytest.mark.parametrize("model", ["h2co", "gri30", "usc2", "isopentanol"])
def test_corpus(model):
    if not os.environ.get("KJIT_CORPUS"):
        pytest.skip("KJIT_CORPUS is not set")
    states = check(Path(os.environ["KJIT_CORPUS"], "paper", model, "mech.yaml"), burn=True).states
    assert len(states) > 50  # The burning states are there, beside the 30 random ones.
