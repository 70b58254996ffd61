"""What kjit reads and writes, against Cantera and its converter ck2yaml.

The larger published mechanisms take minutes in ck2yaml, and run only with KJIT_SLOW=1.
"""

import json
import os
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import cantera as ct
import numpy as np
import pytest
from cantera import ck2yaml

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests/accuracy"))

from cantera_reference import LEAST_SCALE, TOLERANCE, errors, make_reference

KJIT = Path(os.environ["KJIT_PROGRAM"])
CORPUS = Path(os.environ["KJIT_CORPUS"]) if os.environ.get("KJIT_CORPUS") else None
QUICK = {"dme-zhao", "ffcm1", "h2co", "konnov2008", "nordin", "propane-rord", "smooke"}

pytestmark = pytest.mark.filterwarnings("ignore")
needs_corpus = pytest.mark.skipif(CORPUS is None, reason="KJIT_CORPUS is not set")
ct.suppress_thermo_warnings()


def kjit(*arguments, status=0):
    run = subprocess.run([KJIT, *arguments], capture_output=True, text=True, check=False)
    assert run.returncode == status, run.stdout + run.stderr
    return run


def solution(path, phase=""):
    return ct.Solution(str(path), phase, transport_model=None)


def by_ck2yaml(mechanism, thermo, folder):
    target = folder / "ck2yaml.yaml"
    ck2yaml.convert(mechanism, thermo, out_name=target, quiet=True, permissive=True)
    return solution(target)


def check_conversion(gas, arguments, folder):
    """Cantera finds the species and rates of `gas` in kjit's conversion of the files that `arguments` name."""
    kjit("convert", *arguments, "-o", folder / "kjit.yaml")
    converted = solution(folder / "kjit.yaml")
    assert (converted.species_names, converted.n_reactions) == (gas.species_names, gas.n_reactions)
    np.testing.assert_allclose(converted.molecular_weights, gas.molecular_weights, rtol=1e-14)
    for temperature in (500, 2500):  # Rates alone would miss the thermo data of a species that does not react.
        gas.TP = converted.TP = temperature, ct.one_atm
        np.testing.assert_allclose(converted.standard_gibbs_RT, gas.standard_gibbs_RT, rtol=1e-13)
    if gas.n_reactions == 0:
        return None
    reference, again = (make_reference(one, count=12, burn=False) for one in (gas, converted))
    difference = abs(again.values["rates"] - reference.values["rates"]) / (reference.scales["rates"] + LEAST_SCALE)
    print(f"converted {difference.max():.2g}")
    assert difference.max() <= TOLERANCE
    return reference


def check_agreement(gas, arguments, folder):
    """The same, and kjit computes those rates."""
    if reference := check_conversion(gas, arguments, folder):
        error = errors(reference, KJIT, [str(argument) for argument in arguments])
        print(f"kjit {error.max():.2g}")
        assert error.max() <= TOLERANCE


def test_all_forms_convert(tmp_path):
    path = ROOT / "mechanisms/all-forms.yaml"
    check_agreement(solution(path), [path], tmp_path)


def test_every_keyword_converts(tmp_path):
    """ck2yaml cannot read this file, so Cantera starts from kjit's conversion."""
    path = ROOT / "tests/formats/every-keyword.inp"
    kjit("convert", path, "-o", tmp_path / "first.yaml")
    check_agreement(solution(tmp_path / "first.yaml"), [path], tmp_path)


def test_eigenvalues_and_units_of_linear_burke(tmp_path):
    text = (ROOT / "mechanisms/all-forms.yaml").read_text().replace("efficiency: {A", "eig0: {A")
    path = tmp_path / "eig0.yaml"
    path.write_text(text.replace("- name: M\n", "- name: M\n    eig0: {A: 0.02, b: 0.4, Ea: -100}\n"))
    check_agreement(solution(path), [path], tmp_path)


def test_bundled_files_are_those_of_their_script(tmp_path):
    script = ROOT / "tools/remake_mechanisms.py"
    subprocess.run([sys.executable, script, "--kjit", KJIT, "--folder", tmp_path], check=True)
    for name in ("h2o2.yaml", "gri30.yaml"):
        assert (tmp_path / name).read_text() == (ROOT / "mechanisms" / name).read_text()


def test_info():
    gas = solution("gri30.yaml")
    info = json.loads(kjit("info", "gri30", "--json").stdout)
    assert (info["species"], info["reactions"], info["warnings"]) == (gas.species_names, gas.n_reactions, [])
    assert "reactions  325\n" in kjit("info", "gri30").stdout

    path = ROOT / "tests/formats/every-keyword.inp"
    run = kjit("info", path, "--json")
    assert json.loads(run.stdout)["warnings"] == [run.stderr.rstrip()]
    assert "error: the photon is dropped" in kjit("info", path, "--strict", status=1).stderr


def test_a_failed_conversion_leaves_files_alone(tmp_path):
    source, target = tmp_path / "chem.inp", tmp_path / "mech.yaml"
    text = (ROOT / "tests/formats/every-keyword.inp").read_text().replace("H2+.5O2=>", "H2+.5O2<=>")
    source.write_text(text)
    target.write_text("before")
    assert "Cantera cannot express" in kjit("convert", source, "-o", target, status=1).stderr
    assert "is an input file" in kjit("convert", source, "-o", source, status=1).stderr
    assert (source.read_text(), target.read_text()) == (text, "before")


def conformance_cases():
    lines = (CORPUS / "conformance/cases.txt").read_text().splitlines() if CORPUS else ["accept none"]
    permissive = ("duplicate-thermo", "duplicate-species", "nasa9-embedded", "photo-reaction")
    return [
        line
        for line in lines
        if (not line.startswith("reject") or Path(line.split()[1]).stem in permissive)
        and "kineticsfromscratch" not in line  # Plasma rates
        and "blowers-masel" not in line  # See below.
    ]


@needs_corpus
@pytest.mark.parametrize("case", conformance_cases())
def test_corpus_conformance(case, tmp_path):
    verdict, name, *rest = case.split()
    path = CORPUS / "conformance" / name
    if verdict == "yaml":
        check_agreement(solution(path, rest[0]), [path, "--phase", rest[0]], tmp_path)
    else:
        thermo = path.parent / rest[0] if rest else None
        check_agreement(by_ck2yaml(path, thermo, tmp_path), [path, *(["--thermo", thermo] if rest else [])], tmp_path)


@needs_corpus
def test_corpus_blowers_masel(tmp_path):
    """Here w is 1.6e5 times Ea0, and Cantera's V^2 - 4 w^2 loses five digits. So its formula is taken exactly."""
    path = CORPUS / "conformance/blowers-masel.yaml"
    gas = solution(path, "gas")
    check_conversion(gas, [path], tmp_path)
    rate = gas.reaction(0).rate
    w, e0 = (Fraction(rate.bond_energy), Fraction(rate.input_data["rate-constant"]["Ea0"]))
    v = 2 * w * (w + e0) / (w - e0)
    for temperature in (300, 1500):
        gas.TPX = temperature, 1e5, "O:1,H2:1"
        h = Fraction(gas.delta_enthalpy[0])
        barrier = float((w + h / 2) * (v - 2 * w + h) ** 2 / (v**2 - 4 * w**2 + h**2))
        k = rate.pre_exponential_factor * temperature**rate.temperature_exponent
        k *= np.exp(-barrier / (ct.gas_constant * temperature))
        state = ("-T", str(temperature), "-P", "1e5", "-X", "O:1,H2:1")
        result = json.loads(kjit("eval", path, *state, "--what", "rates", "--format", "json", "--no-cache").stdout)
        np.testing.assert_allclose(max(result["rates"][0]), k * gas.concentrations.max() ** 2, rtol=TOLERANCE)


def plain_text(path):
    """Without byte-order mark, comments and carriage returns."""
    text = path.read_bytes().removeprefix(b"\xef\xbb\xbf").decode("latin-1").replace("\r", "")
    return re.sub(r"!.*", "", text)


def cleaned(folder, scratch):
    """Copies of a published mechanism's files that ck2yaml and Cantera accept."""
    mechanism = plain_text(folder / "chem.inp")
    mechanism = re.match(r"(?ims).*?^\s*REAC.*?^\s*END", mechanism)[0] + "\n"  # jetsurf2 has prose after it.
    mechanism = mechanism.replace("lC5H7(+M)+CH3", "lC5H7+CH3(+M)")  # jetsurf2
    mechanism = re.sub(r"(?m)^ *TROE.*", lambda line: line[0].replace(",", " "), mechanism)  # jetsurf2
    mechanism = re.sub(r"(?m)^THERMO\s+END", "", mechanism)  # glarborg
    mechanism = re.sub(r"(?m)^rord /co2 +1.0/|^ford /co +1.0/", "", mechanism)  # These repeat the coefficients.
    if folder.name == "glarborg":  # The terms of two PLOG rates stand in two duplicates each.
        mechanism = re.sub(r"DUPLICATE\nC2H3\+CH2O=C2H4\+HCO +-8.5E19.*", "", mechanism)
        mechanism = re.sub(r"DUPLICATE\nHCCO\+OH=CO2\+CH2\s+1.1E21.*", "", mechanism)
        mechanism = re.sub(r"(0.618 +30251 /\s+)DUPLICATE", r"\1", mechanism)
    (scratch / "chem.inp").write_text(mechanism)
    if not (folder / "therm.dat").exists():
        return scratch / "chem.inp", None
    thermo = plain_text(folder / "therm.dat")
    if folder.name == "smooke":  # Some entries that it does not use are flawed.
        lines = thermo.splitlines()
        used = set(mechanism.split())
        starts = [i for i, line in enumerate(lines) if line[79:80] == "1" and line.split()[0] in used]
        thermo = "\n".join([*lines[:2], *(line for i in starts for line in lines[i : i + 4]), "END\n"])
    (scratch / "therm.dat").write_text(thermo)
    return scratch / "chem.inp", scratch / "therm.dat"


def published_folders():
    folders = sorted([*CORPUS.glob("field/*"), *CORPUS.glob("paper/*")]) if CORPUS else [Path("none")]
    slow = pytest.mark.skipif(not os.environ.get("KJIT_SLOW"), reason="KJIT_SLOW is not set")
    return [pytest.param(path, id=path.name, marks=() if path.name in QUICK else slow) for path in folders]


def arguments_for(folder):
    thermo = folder / "therm.dat"
    return [folder / "chem.inp", *(["--thermo", thermo] if thermo.exists() else [])]


@needs_corpus
@pytest.mark.parametrize("folder", published_folders())
def test_corpus_published_rates(folder, tmp_path):
    check_agreement(by_ck2yaml(*cleaned(folder, tmp_path), tmp_path), arguments_for(folder), tmp_path)


@needs_corpus
@pytest.mark.parametrize("folder", published_folders())
def test_corpus_published_verify(folder):
    print(kjit("verify", *arguments_for(folder), "--no-cache", "--json").stdout)
