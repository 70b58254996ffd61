"""`kjit ignite` and `kjit pasr`, against Cantera."""

import json
import os
import pty
import subprocess
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import cantera as ct
import numpy as np
import pytest
from cantera_reactor import PAPER_CASES, drifts, element_fractions, equilibrium, ignite_cantera, run_kjit

KJIT = Path(os.environ["KJIT_PROGRAM"])
METHANE = ["-P", 101325, "--phi", 1, "--fuel", "CH4"]
SETTINGS = """\
case: premixed
temperature: 600.0
pressure: 1.0
equivalence ratio: 1.0
fuel: {CH4: 1.0}
oxidizer: {O2: 1.0, N2: 3.76}
complete products: [CO2, H2O, N2]
number of particles: 10
residence time: 5.e-3
mixing time: 1.e-3
pairing time: 1.e-3
number of residence times: 0.2
"""
HYDROGEN = SETTINGS.replace("CH4", "H2").replace("CO2, ", "")
ONE_STEP = ["--particles", 2, "--residence-times", 1e-6]


def kjit(*words, status=0):
    result = subprocess.run([KJIT, *map(str, words)], capture_output=True, text=True, check=False)
    assert result.returncode == status, result.stderr
    return result.stderr if status else result.stdout


def inert_hydrogen(gri30, folder, reference_pressure):
    """A mechanism with the species of a hydrogen flame and no reactions."""
    species = [gri30.species(name).input_data for name in ["H2", "H", "O", "O2", "OH", "H2O", "N2"]]
    for entry in species:
        entry["thermo"]["reference-pressure"] = reference_pressure
    path = folder / "inert.yaml"
    path.write_text(json.dumps({"phases": [{"name": "gas", "thermo": "ideal-gas"}], "species": species}, indent=1))
    return path


@pytest.fixture(scope="module")
def gri30(tmp_path_factory):
    """The bundled mechanism, as Cantera reads it."""
    path = tmp_path_factory.mktemp("gri30") / "gri30.yaml"
    kjit("convert", "gri30", "-o", path)
    return ct.Solution(path)


@pytest.fixture
def pasr(tmp_path):
    def run(*words, settings=SETTINGS, mechanism="gri30", status=0):
        (tmp_path / "pasr.yaml").write_text(settings)
        return kjit("pasr", mechanism, "--input", tmp_path / "pasr.yaml", *words, status=status)

    return run


@pytest.mark.parametrize("solver", ["dense", "sparse"])
@pytest.mark.parametrize("reactor", ["const-p", "const-v"])
def test_history_conserves_elements_and_energy(gri30, tmp_path, reactor, solver):
    case = replace(PAPER_CASES["gri30"], reactor=reactor)
    result = run_kjit(KJIT, Path("gri30"), case, "--linear-solver", solver, "-o", str(tmp_path / "history.csv"))
    delay, temperature = ignite_cantera(gri30, replace(case, rtol=1e-9, atol=1e-15))
    final_pressure = gri30.P
    assert result["ignition_delay_s"] == pytest.approx(delay, rel=1e-3)
    assert result["final_temperature"] == pytest.approx(temperature, abs=0.01)

    rows = np.loadtxt(tmp_path / "history.csv", delimiter=",", skiprows=1)
    assert rows[0, 0] == 0 and rows[-1, 0] == case.end_time
    elements, kelvins = drifts(gri30, rows, reactor)
    assert elements < 1e-12 and kelvins < 1e-3
    assert rows[-1, 2] == result["final_pressure"] == pytest.approx(final_pressure, rel=1e-4)


def test_without_an_end_time_the_run_reaches_equilibrium(gri30):
    result = json.loads(kjit("ignite", "gri30", "-T", 1200, *METHANE, "--json"))
    assert result["final_temperature"] == pytest.approx(equilibrium(gri30, 1200, ct.one_atm, 1, "CH4"), abs=0.01)


@pytest.mark.parametrize("words", [["-T", 300], ["-T", 1400, "--end-time", 3e-3], ["-T", 1400, "--isothermal"]])
def test_no_delay_is_reported_without_ignition(words):
    assert json.loads(kjit("ignite", "gri30", *METHANE, *words, "--json"))["ignition_delay_s"] is None


def test_equivalence_ratio_is_canteras(gri30):
    fuel, oxidizer = "CH3OH:2,H2:1,NH3:1,CO2:0.5", "O2:1,AR:3,H2O:0.2"
    mixture = ["--phi", 0.7, "--fuel", fuel, "--oxidizer", oxidizer]
    lines = kjit("ignite", "gri30", "-T", 300, "-P", 1e5, *mixture, "--end-time", 1e-9, "-o", "-").splitlines()
    gri30.set_equivalence_ratio(0.7, fuel, oxidizer)
    assert lines[0].split(",") == ["t", "T", "P", *(f"Y_{name}" for name in gri30.species_names)]
    assert [float(value) for value in lines[1].split(",")[3:]] == pytest.approx(gri30.Y, abs=1e-14)


def test_a_ptx_kernel_follows_the_closed_form(monkeypatch):
    stand_in = Path(os.environ["KJIT_STAND_IN"])
    if not (stand_in / "libcuda.so.1").exists():
        pytest.skip("the stand-in driver needs the CUDA toolkit")
    monkeypatch.setenv("LD_LIBRARY_PATH", str(stand_in))
    state = ["-T", 500, "-P", 1e5, "-Y", "A:0.4,N2:0.6", "--end-time", 0.01]
    result = json.loads(kjit("ignite", Path(__file__).with_name("decay.yaml"), *state, "--target", "ptx", "--json"))
    assert result["final_temperature"] == pytest.approx(500 + 400 * (1 - np.exp(-1)), rel=1e-7)


def test_a_sweep_is_its_single_runs(tmp_path):
    files = ["-o", tmp_path / "sweep.csv", "--plot", tmp_path / "sweep.svg"]
    sweep = json.loads(
        kjit("ignite", "gri30", "-T", 1400, "--sweep-to", 1800, "--points", 3, *METHANE, "--json", *files)
    )
    single = json.loads(kjit("ignite", "gri30", "-T", 1600, *METHANE, "--json", "--plot", tmp_path / "single.svg"))
    assert sweep["runs"][1]["ignition_delay_s"] == single["ignition_delay_s"]
    table = np.loadtxt(tmp_path / "sweep.csv", delimiter=",", skiprows=1)
    assert table[:, :2].tolist() == [[run["initial_temperature"], run["ignition_delay_s"]] for run in sweep["runs"]]
    assert "ignition delay (s)" in ElementTree.parse(tmp_path / "sweep.svg").getroot().itertext()
    assert {"temperature (K)", "CH4"} <= set(ElementTree.parse(tmp_path / "single.svg").getroot().itertext())


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["-P", 1e5], 2, "-X or -Y"),
        ([*METHANE, "-X", "O2:1"], 2, "--phi excludes"),
        (["-P", 1e5, "--phi", 1, "--fuel", "N2"], 1, "needs no oxygen"),
        ([*METHANE, "--oxidizer", "N2"], 1, "no oxygen to spare"),
        ([*METHANE, "--end-time", 0], 1, "--end-time"),
        ([*METHANE, "--max-steps", 20], 1, "limit on the number of steps"),
    ],
)
def test_a_failed_ignition_says_why_and_writes_nothing(tmp_path, words, status, message):
    assert message in kjit("ignite", "gri30", "-T", 1400, *words, "-o", tmp_path / "history.csv", status=status)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("temperature", "pressure", "phi"),
    [
        (600, 101325, 1),
        (300, 1e7, 1),
        (300, 1e5, 0.01),
        (400, 1e3, 0.5),
        (800, 2.5e6, 3),
        (300, 1e5, 20),
        (2500, 1e5, 1),
    ],
)
def test_the_pilot_is_in_equilibrium(gri30, pasr, tmp_path, temperature, pressure, phi):
    settings = SETTINGS.replace("ratio: 1.0", f"ratio: {phi}")
    pasr("-T", temperature, "-P", pressure, *ONE_STEP, "-o", tmp_path / "states.npy", settings=settings)
    pilot = np.load(tmp_path / "states.npy")[0, 0]
    assert pilot[1] == pytest.approx(equilibrium(gri30, temperature, pressure, phi, "CH4"), abs=0.01)
    assert pilot[3:] == pytest.approx(gri30.Y, rel=1e-5, abs=1e-10)


def test_equilibrium_honours_the_reference_pressure(gri30, pasr, tmp_path):
    path = inert_hydrogen(gri30, tmp_path, 1e5)
    result = json.loads(pasr(*ONE_STEP, "--json", settings=HYDROGEN, mechanism=path))
    assert result["pilot_temperature"] == pytest.approx(equilibrium(ct.Solution(path), 600, 101325, 1, "H2"), abs=0.01)


def test_states_depend_on_the_seed_alone(pasr, tmp_path):
    for name, seed, threads in [("a.npy", 7, 1), ("b.npy", 7, 3), ("c.npy", 8, 1), ("a.csv", 7, 2)]:
        pasr("--seed", seed, "--threads", threads, "--particles", 6, "--rtol", 1e-4, "-o", tmp_path / name)
    states = np.load(tmp_path / "a.npy")
    assert states.shape == (11, 6, 56)
    assert states[:, 0, 0] == pytest.approx(np.linspace(0, 1e-3, 11))
    assert np.array_equal(states, np.load(tmp_path / "b.npy"))
    assert not np.array_equal(states, np.load(tmp_path / "c.npy"))
    table = np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1)
    assert np.array_equal(np.delete(table, 1, axis=1), states.reshape(-1, 56))

    rates = [
        kjit("eval", "gri30", "--states", tmp_path / name, "--what", "rates", "--format", "json")
        for name in ["a.npy", "a.csv"]
    ]
    assert rates[0] == rates[1]
    assert len(json.loads(rates[0])["rates"]) == 66


def test_methane_burns_steadily(gri30, pasr, tmp_path):
    files = ["-o", tmp_path / "states.npy", "--plot", tmp_path / "pasr.svg"]
    pasr("--particles", 12, "--residence-times", 2, "--threads", 1, *files)
    settled = np.load(tmp_path / "states.npy")[50:]
    temperatures = settled[:, :, 1]
    assert temperatures.mean(axis=1).min() > 1500
    assert np.median(temperatures) == pytest.approx(2367, abs=150)
    assert temperatures.min() < 1000

    # Both streams have the elements and the enthalpy of the fresh mixture, so every particle has.
    elements, kelvins = drifts(gri30, settled.reshape(-1, 56))
    assert elements < 1e-9 and kelvins < 0.1
    assert {"particles", "mean"} <= set(ElementTree.parse(tmp_path / "pasr.svg").getroot().itertext())


def test_non_premixed_streams_enter_and_mix_at_their_rates(gri30, pasr, tmp_path):
    # Without reactions the run is quick, and the hydrogen in a particle marks the streams that it came from.
    mechanism = inert_hydrogen(gri30, tmp_path, ct.one_atm)
    settings = HYDROGEN.replace("premixed", "non-premixed")
    words = ["--particles", 40, "--residence-times", 8, "--threads", 1, "-o", tmp_path / "states.npy"]
    pasr(*words, settings=settings, mechanism=mechanism)
    gas = ct.Solution(mechanism)
    hydrogen = element_fractions(gas, np.load(tmp_path / "states.npy")[:, :, 3:])[:, :, gas.element_index("H")]
    pilot = hydrogen[0, 0]
    assert hydrogen[200:].mean() == pytest.approx(0.05 + 0.1 * pilot, rel=0.1)
    # The first inflow is air. In one step, a tenth of the mixing time, its gap to its partner shrinks by e^-0.2.
    assert np.sort(hydrogen[1])[:2] == pytest.approx(pilot * (1 + np.array([-1, 1]) * np.exp(-0.2)) / 2, rel=1e-9)


def test_progress_shows_on_a_terminal(tmp_path):
    (tmp_path / "pasr.yaml").write_text(SETTINGS)
    command = [KJIT, "pasr", "gri30", "--input", tmp_path / "pasr.yaml", *map(str, ONE_STEP)]
    ours, theirs = pty.openpty()
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=theirs, check=True)
    os.close(theirs)
    with open(ours, "rb", buffering=0) as terminal:
        assert b"step 1 of 1" in terminal.read(1 << 16)
    assert b"step" not in subprocess.run(command, capture_output=True, check=True).stderr


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("premixed", "stirred", "pasr.yaml:1: error: 'case' must be"),
        ("600.0", "hot", "pasr.yaml:2: error"),
        ("pressure: 1.0", "", "'pressure' is missing"),
        ("CH4", "C8H18", "pasr.yaml:5: error: the mechanism has no species 'C8H18'"),
        ("CO2, ", "", "no complete product accounts for the element C"),
        ("CO2, ", "CO2, CO, ", "CO conflicts"),
        ("particles: 10", "particles: 11", "pasr.yaml:8: error: particles mix in pairs"),
        ("mixing time", "mixing tme", "pasr.yaml:10: error: unknown setting 'mixing tme'"),
        ("mixing time", "pairing time", "pasr.yaml:11: error: the key 'pairing time' repeats"),
        ("3.76}", "3.76", "pasr.yaml:7: error"),
        ("times: 0.2", "times: 1e30", "more than 1e9 steps"),
    ],
)
def test_bad_settings_are_refused(pasr, tmp_path, old, new, message):
    assert message in pasr("-o", tmp_path / "states.npy", settings=SETTINGS.replace(old, new), status=1)
    assert not (tmp_path / "states.npy").exists()


def paper_folder(name):
    if not os.environ.get("KJIT_CORPUS"):
        pytest.skip("KJIT_CORPUS is not set")
    return Path(os.environ["KJIT_CORPUS"]) / "paper" / name


@pytest.mark.parametrize("name", PAPER_CASES)
def test_corpus_agrees_with_cantera(name):
    mechanism = paper_folder(name) / "mech.yaml"
    gas = ct.Solution(mechanism)
    for reactor in ["const-p", "const-v"]:
        case = replace(PAPER_CASES[name], reactor=reactor, rtol=1e-9, atol=1e-15)
        delay, temperature = ignite_cantera(gas, case, preconditioned=gas.n_species > 200)
        result = run_kjit(KJIT, mechanism, case)
        assert result["ignition_delay_s"] == pytest.approx(delay, rel=1e-3)
        assert result["final_temperature"] == pytest.approx(temperature, abs=0.01)

    result = json.loads(kjit("pasr", mechanism, "--input", paper_folder(name) / "pasr.yaml", *ONE_STEP, "--json"))
    assert result["pilot_temperature"] == pytest.approx(equilibrium(gas, 600, ct.one_atm, 1, case.fuel), abs=0.01)
