"""What the validation scripts share: their options, running kjit, and tables in Markdown."""

import argparse
import json
import os
import subprocess
from pathlib import Path
from typing import Any

# The models of the pyJac paper, by their folders under paper/ in the corpus.
MODELS = ["h2co", "gri30", "usc2", "isopentanol"]


def make_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    built = Path(__file__).resolve().parents[2] / "build" / "bin" / "kjit"
    corpus = os.environ.get("KJIT_CORPUS")
    parser.add_argument("--kjit", type=Path, default=built, help="the program [default: build/bin/kjit]")
    parser.add_argument(
        "--corpus",
        type=Path,
        default=corpus,
        required=not corpus,
        help="holds paper/MODEL/mech.yaml and pasr.yaml [default: $KJIT_CORPUS]",
    )
    parser.add_argument("--models", nargs="+", choices=MODELS, default=MODELS)
    return parser


def run(kjit: Path, *words: object) -> str:
    """What a command prints. A check that fails still prints its findings; any other failure raises an error."""
    result = subprocess.run([kjit, *map(str, words)], capture_output=True, text=True, check=False)
    if result.returncode != 0 and not result.stdout:
        raise RuntimeError(result.stderr)
    return result.stdout


def run_json(kjit: Path, *words: object) -> Any:
    return json.loads(run(kjit, *words, "--json"))


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*cells: str) -> None:
    print_row(*cells)
    print("|" + "---|" * len(cells))
