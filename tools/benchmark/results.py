"""What a run measures, in a form that JSON holds. Times are in microseconds a state unless named."""

from typing import TypedDict

# By the figure's name in `kjit bench`, then by layout.
Figures = dict[str, dict[str, float]]


class Model(TypedDict):
    """One of the paper's mechanisms, with all contenders."""

    species: int
    reactions: int
    lanes: int
    differences: dict[str, float]
    seconds: dict[str, float]  # To load; to compile: default, max, from the cache (hit), pyjac.
    kjit: dict[str, Figures]  # By effort.
    batches: dict[str, int]  # States a call, by figure.
    pyjac: dict[str, float]  # Empty where pyJac's C is too large to build.
    cantera: dict[str, float]


class Size(TypedDict):
    """One mechanism of the series from small to huge."""

    species: int
    reactions: int
    startup_seconds: float
    startup_bytes: float
    kjit: Figures


class Threads(TypedDict):
    """Times by figure: of one thread, of two threads, and of two processes taken together."""

    one: dict[str, float]
    threads: dict[str, float]
    processes: dict[str, float]


class Results(TypedDict):
    """All of one run."""

    machine: str
    versions: str
    rounds: int
    models: dict[str, Model]
    sizes: dict[str, Size]
    threads: dict[str, Threads]


def fastest(figures: Figures, name: str) -> float:
    """The time of the fastest layout."""
    return min(figures[name].values())
