"""Makes a library with `kjit pyjac`, and runs C programs that are linked to it."""

import os
import subprocess
from collections import defaultdict
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent


def run(*command, status=0, text="", **environment):
    done = subprocess.run(
        [str(word) for word in command],
        input=text,
        capture_output=True,
        text=True,
        env=os.environ | environment,
        check=False,
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done


def kjit(*arguments, **keywords):
    return run(os.environ["KJIT_PROGRAM"], *arguments, **keywords)


def build(source, headers, library, program):
    flags = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-pthread", f"-Wl,-rpath,{library.parent}"]
    compiler = os.environ.get("CC", "cc")
    run(compiler, *flags, f"-I{headers}", HERE / source, library, "-lm", "-o", program)
    return program


def random_states(species, count=12):
    """Rows of T, p and mole fractions, on both sides of the thermo fits' joints."""
    random = np.random.default_rng(1)
    fractions = 10 ** random.uniform(-4, 0, (count, species))
    fractions /= fractions.sum(axis=1, keepdims=True)
    conditions = [np.linspace(550, 2900, count), 10 ** random.uniform(3.5, 6.8, count)]
    return np.column_stack([*conditions, fractions])


def drive(program, states, *arguments):
    """What driver.c prints: for each name, an array with a row for each state."""
    text = "\n".join(" ".join(map(repr, row)) for row in states.tolist())
    rows = defaultdict(list)
    for line in run(program, *arguments, text=text).stdout.splitlines():
        name, *values = line.split()
        rows[name].append([float(value) for value in values])
    return {name: np.array(values) for name, values in rows.items()}
