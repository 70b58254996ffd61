"""One C driver, linked once to real pyJac output and once to kjit's, must print the same numbers.

Run `tools/benchmark.sh --prepare --quick --work DIR` once, then set KJIT_PEERS=DIR and KJIT_CORPUS.
"""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from benchmark.peers import build_pyjac
from drop_in import build, drive, kjit, random_states

PYJAC_WEIGHTS = {"H": 1.00794, "HE": 4.0026, "C": 12.011, "N": 14.00674, "O": 15.9994, "AR": 39.948}

pytestmark = pytest.mark.skipif(
    not (os.environ.get("KJIT_PEERS") and os.environ.get("KJIT_CORPUS")),
    reason="KJIT_PEERS or KJIT_CORPUS is not set",
)


def with_pyjac_weights(source, folder):
    text = source.read_text("latin-1")
    elements = re.search(r"^ELEM\w*\s(.*?)^END", text, re.DOTALL | re.MULTILINE)
    weighted = " ".join(f"{name} /{PYJAC_WEIGHTS[name.upper()]}/" for name in elements[1].split())
    path = folder / "weighted.inp"
    path.write_text(text[: elements.start(1)] + weighted + "\n" + text[elements.end(1) :], "latin-1")
    return path


def mend_first_entry(values, program, states):
    """Replaces pyJac's d(dT/dt)/dT by a central difference of pyJac's own dydt.

    Where the last species reacts, as N2 does in GRI-Mech 3.0, pyJac assigns each reaction's share
    in that entry where it should add it, and so keeps only the last.
    """
    step = np.zeros(states.shape[1])
    step[0] = 0.01
    above, below = (drive(program, states + sign * step)["dy"][:, 0] for sign in (1, -1))
    slope = (above - below) / (2 * step[0])
    print(f"pyJac's own jac[0] is off by up to {np.max(np.abs(values['jac'][:, 0] / slope - 1)):.1e}")
    values["jac_times_y"][:, 0] += (slope - values["jac"][:, 0]) * states[:, 0]
    values["jac"][:, 0] = slope


def scales(values):
    """Sums that cancel are compared with the size of their terms, and the rest with themselves."""
    size = values["y"].shape[1]
    rates = np.abs(np.hstack([values["sp_rates"], values["dy_N"]])).max(axis=1, keepdims=True)
    matrices = np.abs(values["jac"].reshape(-1, size, size))
    # Within a row, the derivative by T has its own units.
    by_log = matrices * np.where(np.arange(size) == 0, values["y"][:, :1], 1)[:, :, np.newaxis]
    rows = by_log.max(axis=1)
    entries = rows[:, np.newaxis, :] * np.ones((1, size, 1))
    entries[:, 0, :] /= values["y"][:, :1]
    terms = np.einsum("sji,sj->si", matrices, values["y"])
    return {
        "sp_rates": rates,
        "dy_N": rates,
        "dy": terms,
        "jac": entries.reshape(len(rows), -1),
        "jac_times_y": terms,
    }


# What is left with pyJac's weights comes from its gas constant, 6e-8 lower, in exp(-E/RT).
@pytest.mark.parametrize(("same_weights", "tolerance"), [(False, 5e-4), (True, 2e-5)])
@pytest.mark.parametrize("name", ["h2co", "gri30"])
def test_same_numbers(tmp_path, name, same_weights, tolerance):
    model = Path(os.environ["KJIT_CORPUS"]) / "paper" / name
    real = build_pyjac(Path(os.environ["KJIT_PEERS"]), model)
    source = with_pyjac_weights(model / "chem.inp", tmp_path) if same_weights else model / "chem.inp"
    kjit("pyjac", "-l", "c", "-i", source, "-t", model / "therm.dat", "-b", tmp_path)

    programs = [
        build("driver.c", real.sources, real.library, tmp_path / "theirs"),
        build("driver.c", tmp_path, tmp_path / "libc_pyjac.so", tmp_path / "ours"),
    ]
    species = int(drive(programs[0], np.empty((0, 0)))["macros"][0, 0])
    states = random_states(species)
    theirs, ours = (drive(program, states) for program in programs)
    if name == "gri30":
        mend_first_entry(theirs, programs[0], states)

    assert list(ours) == list(theirs)
    for exact in ("macros", "masked", "unmasked"):
        assert ours[exact].tolist() == theirs[exact].tolist()
    scale = {key: np.abs(values) for key, values in theirs.items()} | scales(theirs)
    errors = {key: np.max(np.abs(ours[key] - theirs[key]) / (scale[key] + 1e-300)) for key in theirs}
    print(name, " ".join(f"{key} {error:.1e}" for key, error in errors.items()))
    assert all(error <= tolerance for error in errors.values()), errors
