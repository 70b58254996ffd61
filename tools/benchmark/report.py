"""Turns results into the Markdown tables of docs/performance.md."""

import math
import re
from collections.abc import Callable, Iterable

from . import targets
from .results import Model, Results, fastest
from .targets import LABELS, Target

Row = list[str]


def number(value: float) -> str:
    """Three significant digits, with no exponent."""
    return f"{value:,.{max(0, 2 - math.floor(math.log10(value)))}f}" if value > 0 else "0"


def table(header: Row, rows: Iterable[Row]) -> str:
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def verdict(target: Target) -> str:
    bound = f"{'≥' if target.at_least else '≤'} {target.bound:.3g}"
    measured = number(target.measured)
    return f"{measured} ({bound})" if target.met else f"**{measured}** ({bound}, missed)"


def target_table(corner: str, found: Iterable[Target]) -> str:
    """A row for each label and a column for each mechanism."""
    cells = {(target.label, target.mechanism): verdict(target) for target in found}
    if not cells:
        return "Not measured in this run."
    labels, names = (list(dict.fromkeys(keys)) for keys in zip(*cells, strict=True))
    rows = ([label, *(cells.get((label, name), "") for name in names)] for label in labels)
    return table([corner, *names], rows)


def model_table(results: Results, corner: str, rows: dict[str, Callable[[Model], str]]) -> str:
    """A column for each of the paper's mechanisms, with an empty cell where a figure is absent."""

    def cell(read: Callable[[Model], str], model: Model) -> str:
        try:
            return read(model)
        except KeyError:
            return ""

    models = results["models"]
    lines = ([label, *(cell(read, m) for m in models.values())] for label, read in rows.items())
    return table([corner, *models], lines)


def machine(results: Results) -> str:
    lanes = next(iter(results["models"].values()))["lanes"]
    found = targets.all_targets(results)
    return (
        f"Measured on {results['machine']}, with {lanes} states a vector; {results['versions']}; "
        f"rounds: {results['rounds']}.\n"
        f"{sum(target.met for target in found)} of the {len(found)} targets on this page are met. "
        "Each stands in brackets after its figure."
    )


def kjit_times(results: Results) -> str:
    def reader(figure: str, variant: str) -> Callable[[Model], str]:
        return lambda model: number(model["kjit"]["max"][figure][variant])

    def at_default(figure: str) -> Callable[[Model], str]:
        return lambda model: number(fastest(model["kjit"]["default"], figure))

    first = next(iter(results["models"].values()))["kjit"]
    rows: dict[str, Callable[[Model], str]] = {
        "species / reactions": lambda model: f"{model['species']} / {model['reactions']}"
    }
    for figure, variants in first["max"].items():
        for variant in variants:
            label = f"{LABELS[figure]}, {variant}" if len(variants) > 1 else LABELS[figure]
            rows[label] = reader(figure, variant)
    for figure in first["default"]:
        rows[f"at `default`: {LABELS[figure]}"] = at_default(figure)
    rows["states in the reused dense buffer"] = lambda m: str(m["batches"]["jacobian_batch"])
    rows["states in the streamed buffer"] = lambda m: f"{m['batches']['jacobian_stream']:,}"
    return model_table(results, "µs a state", rows)


def peer_times(results: Results) -> str:
    def cantera(what: str) -> Callable[[Model], str]:
        def read(model: Model) -> str:
            times = model["cantera"]
            return f"{number(times[what])} ({number(times[f'{what}_overhead'])})"

        return read

    rows: dict[str, Callable[[Model], str]] = {
        "pyJac `dydt`": lambda model: number(model["pyjac"]["rhs"]),
        "pyJac `eval_jacob`": lambda model: number(model["pyjac"]["jacobian"]),
        "Cantera, rates and thermo (of which Python)": cantera("rhs"),
        "Cantera, derivatives of the rates (of which Python)": cantera("jacobian"),
        "compiling pyJac's C, processor seconds": lambda model: number(model["seconds"]["pyjac"]),
    }
    return model_table(results, "µs a state", rows)


def differences(results: Results) -> str:
    def reader(name: str) -> Callable[[Model], str]:
        return lambda model: f"{model['differences'][name]:.0e}"

    names = sorted({name for model in results["models"].values() for name in model["differences"]})
    return model_table(results, "largest difference", {name: reader(name) for name in names})


def sizes(results: Results) -> str:
    header = ["", "species", "reactions", "start-up, s", "peak memory, MB"]
    header += ["source terms, ns a reaction", "structured Jacobian, ns a reaction"]
    rows = (
        [
            name,
            f"{size['species']:,}",
            f"{size['reactions']:,}",
            number(size["startup_seconds"]),
            number(size["startup_bytes"] / 1e6),
            number(targets.nanoseconds_a_reaction(size, "rhs_batch")),
            number(targets.nanoseconds_a_reaction(size, "jacobian_sparse")),
        ]
        for name, size in results["sizes"].items()
    )
    return f"{table(header, rows)}\n\n{target_table('', targets.size_targets(results['sizes']))}"


def threads(results: Results) -> str:
    times = results["threads"]

    def by_processes(target: Target) -> str:
        mine = times[target.mechanism]
        figure = next(name for name, label in LABELS.items() if label == target.label)
        return number(mine["one"][figure] / mine["processes"][figure])

    rows = (
        [f"{target.mechanism}, {target.label}", verdict(target), by_processes(target)]
        for target in targets.thread_targets(results)
    )
    return table(["times one thread's throughput", "two threads", "two processes"], rows)


def blocks(results: Results) -> dict[str, str]:
    return {
        "machine": machine(results),
        "against-pyjac": target_table("times faster than pyJac", targets.against_pyjac(results)),
        "compiling": target_table("", targets.by_model(results)),
        "kjit-times": kjit_times(results),
        "peer-times": peer_times(results),
        "sizes": sizes(results),
        "threads": threads(results),
        "differences": differences(results),
    }


def fill(page: str, results: Results) -> str:
    """Replaces what stands between each <!-- begin NAME --> and its <!-- end -->."""
    for name, text in blocks(results).items():
        match = re.search(rf"<!-- begin {name} -->\n(.*?)<!-- end -->", page, re.DOTALL)
        if not match:
            raise ValueError(f"the page has no block named {name}")
        page = f"{page[: match.start(1)]}\n{text}\n\n{page[match.end(1) :]}"
    return page
