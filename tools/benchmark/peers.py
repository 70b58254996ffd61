"""Installs the peers from PyPI and builds pyJac's generated C.

Everything lives in a work folder outside the repository and is kept between runs, because
pyJac's C for USC Mech II takes ten minutes or more to compile. This module needs only the standard library.
"""

import hashlib
import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

PYJAC_PACKAGES = ("pyjac==1.0.6", "setuptools<81")
CANTERA_PACKAGES = ("cantera==3.2.0", "numpy")
PYJAC_MODELS = ("h2co", "gri30", "usc2")
PYJAC_FLAGS = ("-O3", "-march=native", "-fPIC")


@dataclass(frozen=True)
class PyjacBuild:
    """pyJac's output for one mechanism."""

    sources: Path
    library: Path
    compile_seconds: float


def say(message: str) -> None:
    """Reports progress on standard error."""
    print(message, file=sys.stderr, flush=True)


def run(*command: str | Path) -> str:
    """Runs a command and returns its output. A failure raises, with what the command said."""
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise RuntimeError(f"{' '.join(words)} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def environment(folder: Path, packages: tuple[str, ...]) -> Path:
    """Returns the interpreter of a scratch environment that holds `packages`."""
    python = folder / "bin" / "python"
    stamp = folder / "packages.txt"
    wanted = "\n".join(packages)
    if not stamp.exists() or stamp.read_text() != wanted:
        say(f"installing {', '.join(packages)} into {folder}")
        run(sys.executable, "-m", "venv", "--clear", folder)
        run(python, "-m", "pip", "install", "--quiet", *packages)
        stamp.write_text(wanted)
    return python


def readable_by_pyjac(text: bytes) -> bytes:
    """Drops the byte-order mark and the stray letter that USC Mech II's thermo file has."""
    return text.removeprefix(b"\xef\xbb\xbf").replace(b"1000.G", b"1000. ")


def build_key(inputs: list[bytes]) -> str:
    """A digest of all that pyJac's binary depends on, the meaning of -march=native included."""
    target = run("gcc", "-march=native", "-Q", "--help=target")
    settings = repr((PYJAC_PACKAGES, PYJAC_FLAGS, run("gcc", "--version"), target))
    return hashlib.sha256(b"\0".join([*inputs, settings.encode()])).hexdigest()[:16]


def compile_source(source: Path, include: Path) -> float:
    """Compiles one file unless an interrupted run already did, and returns the seconds it took."""
    record = source.with_suffix(".seconds")
    if not record.exists():
        times = run(
            "bash",
            "-c",
            'TIMEFORMAT="%U %S"; { time "$@" 2>&3; } 3>&2 2>&1',
            "time",
            "gcc",
            *PYJAC_FLAGS,
            f"-I{include}",
            f"-I{include / 'jacobs'}",
            f"-I{include / 'rates'}",
            "-c",
            source,
            "-o",
            source.with_suffix(".o"),
        )
        record.write_text(str(sum(float(word.replace(",", ".")) for word in times.split())))
    return float(record.read_text())


def build_pyjac(work: Path, model: Path, jobs: int = 1) -> PyjacBuild:
    """Generates and compiles pyJac's C for the Chemkin files in the folder `model`."""
    inputs = {n: readable_by_pyjac((model / n).read_bytes()) for n in ("chem.inp", "therm.dat")}
    folder = work / "pyjac" / f"{model.name}-{build_key(list(inputs.values()))}"
    sources = folder / "src"
    library = folder / "libc_pyjac.so"
    record = folder / "build.json"

    if not sources.exists():
        python = environment(work / "pyjac-env", PYJAC_PACKAGES)
        say(f"generating pyJac's C for {model.name}")
        partial = folder / "partial"
        shutil.rmtree(partial, ignore_errors=True)
        partial.mkdir(parents=True)
        for name, text in inputs.items():
            (folder / name).write_bytes(text)
        files = ("--input", folder / "chem.inp", "--thermo", folder / "therm.dat")
        run(python, "-m", "pyjac", "--lang", "c", *files, "--build_path", partial)
        partial.rename(sources)

    if not record.exists():
        units = sorted(sources.rglob("*.c"))
        say(f"compiling pyJac's C for {model.name}: {len(units)} files")
        with ThreadPoolExecutor(jobs) as pool:
            seconds = sum(pool.map(lambda unit: compile_source(unit, sources), units))
        objects = [unit.with_suffix(".o") for unit in units]
        # -Bsymbolic gives pyJac the direct internal calls that a static link would.
        run("gcc", "-shared", "-Wl,-Bsymbolic", *objects, "-lm", "-o", library)
        record.write_text(json.dumps({"compile_seconds": seconds}))

    return PyjacBuild(sources, library, json.loads(record.read_text())["compile_seconds"])
