"""The speed, time and memory targets, each beside what was measured."""

from collections.abc import Iterator
from dataclasses import dataclass

from .results import Model, Results, Size, fastest

LABELS = {
    "rhs_batch": "source terms, batch",
    "rhs_single": "source terms, one state a call",
    "jacobian_batch": "dense Jacobian, batch, reused buffer",
    "jacobian_single": "dense Jacobian, one state a call",
    "jacobian_sparse": "structured Jacobian, batch",
    "jacobian_fd": "forward differences, batch",
    "jacobian_stream": "dense Jacobian, streamed to memory",
    "store_floor": "only storing those bytes",
}

# With AVX-512. Narrower vectors lower the batch rows in proportion.
TIMES_PYJAC: dict[str, dict[str, float]] = {
    "rhs_batch": {"h2co": 10, "gri30": 14, "usc2": 14},
    "rhs_single": {"h2co": 2, "gri30": 3.5, "usc2": 3.5},
    "jacobian_batch": {"h2co": 15, "gri30": 75, "usc2": 130},
    "jacobian_single": {"h2co": 3, "gri30": 20, "usc2": 40},
}
AVX512_LANES = 8
TIMES_DIFFERENCES = {"gri30": 10, "usc2": 16}
GENERATED = ("c3mech3.3 twice", "random")
STARTUP_SECONDS = {"c3mech3.3": 5} | dict.fromkeys(GENERATED, 10)
STARTUP_GIGABYTES = {"c3mech3.3": 1}


@dataclass(frozen=True)
class Target:
    """One bound for one mechanism."""

    label: str
    mechanism: str
    measured: float
    bound: float
    at_least: bool = False

    @property
    def met(self) -> bool:
        return self.measured >= self.bound if self.at_least else self.measured <= self.bound


def pyjac_time(model: Model, figure: str) -> float:
    """pyJac has only calls for one state, so batches are compared with those too."""
    return model["pyjac"][figure.partition("_")[0]]


def against_pyjac(results: Results) -> Iterator[Target]:
    """A row for each layout."""
    for figure, bounds in TIMES_PYJAC.items():
        for name, model in results["models"].items():
            if name not in bounds:
                continue
            batched = figure.endswith("_batch")
            bound = bounds[name] * (model["lanes"] / AVX512_LANES if batched else 1)
            for layout, time in model["kjit"]["max"][figure].items():
                label = f"{LABELS[figure]}, {layout}" if batched else LABELS[figure]
                yield Target(label, name, pyjac_time(model, figure) / time, bound, at_least=True)


def kernel_targets(name: str, model: Model) -> Iterator[Target]:
    best = model["kjit"]["max"]
    if name in TIMES_DIFFERENCES:
        usual = model["kjit"]["default"]
        ratio = fastest(usual, "jacobian_fd") / fastest(usual, "jacobian_batch")
        label = "forward differences over the dense Jacobian, at `default`"
        yield Target(label, name, ratio, TIMES_DIFFERENCES[name], at_least=True)
    if name == "isopentanol":
        floor = fastest(best, "store_floor")
        for layout, time in best["jacobian_stream"].items():
            yield Target(f"streamed Jacobian over only storing it, {layout}", name, time / floor, 1.4)
        ratio = fastest(best, "jacobian_sparse") / fastest(best, "rhs_batch")
        yield Target("structured Jacobian over source terms", name, ratio, 3.5)


def compile_targets(name: str, model: Model) -> Iterator[Target]:
    seconds, kjit = model["seconds"], model["kjit"]
    yield Target("compile at `default`, s", name, seconds["default"], 1)
    yield Target("load and compile at `default`, s", name, seconds["load"] + seconds["default"], 2)
    yield Target("compile at `max`, s", name, seconds["max"], 10)
    yield Target("cache hit over compile at `default`", name, seconds["hit"] / seconds["default"], 0.1)
    slowdown = max(fastest(kjit["default"], f) / fastest(kjit["max"], f) for f in TIMES_PYJAC)
    yield Target("run time at `default` over `max`, worst of four calls", name, slowdown, 1.6)


def nanoseconds_a_reaction(size: Size, figure: str) -> float:
    return 1e3 * fastest(size["kjit"], figure) / size["reactions"]


def size_targets(sizes: dict[str, Size]) -> Iterator[Target]:
    for name, size in sizes.items():
        if name in STARTUP_SECONDS:
            label = "from files to callable kernels, s"
            yield Target(label, name, size["startup_seconds"], STARTUP_SECONDS[name])
        if name in STARTUP_GIGABYTES:
            label = "peak memory until then, GB"
            yield Target(label, name, size["startup_bytes"] / 1e9, STARTUP_GIGABYTES[name])
    if "c3mech3.3" in sizes:
        published = [size for name, size in sizes.items() if name not in GENERATED]
        for figure in ("rhs_batch", "jacobian_sparse"):
            costs = [nanoseconds_a_reaction(size, figure) for size in published]
            label = f"{LABELS[figure]}: highest over lowest cost a reaction"
            yield Target(label, "published ones", max(costs) / min(costs), 3)


def thread_targets(results: Results) -> Iterator[Target]:
    for name, times in results["threads"].items():
        for figure, one in times["one"].items():
            bound = min(1.8, one / times["processes"][figure])
            yield Target(LABELS[figure], name, one / times["threads"][figure], bound, at_least=True)


def by_model(results: Results) -> Iterator[Target]:
    for name, model in results["models"].items():
        yield from compile_targets(name, model)
    for name, model in results["models"].items():
        yield from kernel_targets(name, model)


def all_targets(results: Results) -> list[Target]:
    return [
        *against_pyjac(results),
        *by_model(results),
        *size_targets(results["sizes"]),
        *thread_targets(results),
    ]
