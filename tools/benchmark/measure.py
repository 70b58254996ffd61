"""Takes every measurement, and returns them as plain data."""

import os
import platform
import re
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from . import agreement
from .contenders import Cantera, Pyjac
from .peers import PYJAC_MODELS, build_pyjac, run, say
from .product import Bench, Subject
from .results import Figures, Model, Results, Size, Threads
from .scaling import write_copies
from .states import States, pasr_states

PAPER_MODELS = (*PYJAC_MODELS, "isopentanol")
FIELD_MODELS = ("aramco2", "llnl-heptane", "c3mech3.3")
TIMED_STATES = 1000
CHECKED_STATES = 40

AGAINST_PYJAC = ("rhs_batch", "rhs_single", "jacobian_batch", "jacobian_single")
IN_CACHE = (*AGAINST_PYJAC, "jacobian_sparse")
STREAMED = ("jacobian_stream", "store_floor")
STRUCTURED = ("rhs_batch", "jacobian_sparse")
COMPUTE_BOUND = ("rhs_batch", "jacobian_batch")


@dataclass(frozen=True)
class Plan:
    """What to measure with, and how thoroughly."""

    program: Path
    generator: Path  # Writes the mechanism of 7,000 species.
    corpus: Path
    work: Path
    models: tuple[str, ...]
    rounds: int
    seconds: float  # For one contender in one round.
    largest: bool  # Whether to go on to the field mechanisms and the generated ones.


def keep_least(least: dict[str, float], new: dict[str, float]) -> None:
    for name, value in new.items():
        least[name] = min(value, least.get(name, value))


def keep_figures(figures: Figures, bench: Bench) -> None:
    for timing in bench["timings"]:
        keep_least(figures.setdefault(timing["name"], {}), {timing["variant"]: timing["us"]})


def paper_subject(plan: Plan, name: str) -> Subject:
    return Subject(plan.program, plan.corpus / "paper" / name / "mech.yaml")


def model_states(plan: Plan, name: str) -> States:
    subject = paper_subject(plan, name)
    return pasr_states(subject, subject.mechanism.with_name("pasr.yaml"), plan.work).sample(TIMED_STATES)


def measure_model(plan: Plan, name: str, scratch: Path) -> Model:
    """kjit at both efforts, pyJac and Cantera, in turn, for several rounds."""
    folder = plan.corpus / "paper" / name
    subject = paper_subject(plan, name)
    states = model_states(plan, name)
    cantera = Cantera(subject.mechanism)
    build = build_pyjac(plan.work, folder) if name in PYJAC_MODELS else None
    pyjac = Pyjac(build.library, scratch) if build else None

    say(f"{name}: checking that all agree")
    found = agreement.check_peers(subject, states.sample(CHECKED_STATES), cantera, pyjac, scratch)

    say(f"{name}: timing")
    cache = ("--cache", scratch / "cache")
    cold = {effort: subject.bench(0, "--effort", effort, *cache) for effort in ("default", "max")}
    model = Model(
        species=cold["max"]["species"],
        reactions=cold["max"]["reactions"],
        lanes=cold["max"]["lanes"],
        differences=found,
        seconds={effort: bench["compile_s"] for effort, bench in cold.items()},
        kjit={"default": {}, "max": {}},
        batches={},
        pyjac={},
        cantera={},
    )
    if build:
        model["seconds"]["pyjac"] = build.compile_seconds

    def time_kjit(effort: str, only: tuple[str, ...]) -> Bench:
        bench = timed.bench(plan.seconds, "--effort", effort, *cache, only=only)
        agreement.check_calls(found, bench)
        keep_figures(model["kjit"][effort], bench)
        model["batches"] |= {timing["name"]: timing["batch"] for timing in bench["timings"]}
        return bench

    timed = replace(subject, states=states.write(scratch / "timed.csv"))
    for _ in range(plan.rounds):
        time_kjit("max", IN_CACHE)
        if pyjac:
            keep_least(model["pyjac"], pyjac.time(states, plan.seconds))
        hit = time_kjit("default", (*AGAINST_PYJAC, "jacobian_fd"))
        keep_least(model["cantera"], cantera.time(states, plan.seconds))
        miss = subject.bench(0)
        times = {"load": miss["load_s"], "default": miss["compile_s"], "hit": hit["compile_s"]}
        keep_least(model["seconds"], times)
    time_kjit("max", STREAMED)
    return model


def measure_size(plan: Plan, subject: Subject, before: Size | None) -> Size:
    """Start-up and the structured Jacobian at the default effort, on random states: the least so far."""
    bench = subject.bench(plan.seconds, "--structured", only=STRUCTURED)
    agreement.check_calls({}, bench)
    figures: Figures = before["kjit"] if before else {}
    keep_figures(figures, bench)
    seconds = bench["load_s"] + bench["compile_s"]
    return Size(
        species=bench["species"],
        reactions=bench["reactions"],
        startup_seconds=min(seconds, before["startup_seconds"]) if before else seconds,
        startup_bytes=bench["startup_peak_bytes"],
        kjit=figures,
    )


def measure_sizes(plan: Plan, scratch: Path) -> dict[str, Size]:
    subjects = {name: paper_subject(plan, name) for name in plan.models if name != "h2co"}
    if plan.largest:
        for name in FIELD_MODELS:
            folder = plan.corpus / "field" / name
            subjects[name] = Subject(plan.program, folder / "chem.inp", folder / "therm.dat")
        write_copies(plan.corpus / "field" / "c3mech3.3", 2, scratch)
        subjects["c3mech3.3 twice"] = Subject(plan.program, scratch / "chem.inp", scratch / "therm.dat")
        run(plan.generator, "-o", scratch / "random.yaml")
        subjects["random"] = Subject(plan.program, scratch / "random.yaml")
    sizes: dict[str, Size] = {}
    for _ in range(max(1, plan.rounds // 4)):
        for name, subject in subjects.items():
            say(f"{name}: start-up and structured Jacobian")
            sizes[name] = measure_size(plan, subject, sizes.get(name))
    return sizes


def measure_threads(plan: Plan, name: str, scratch: Path) -> Threads:
    """Median times, since a least time could come from a moment when one process ran alone."""
    say(f"{name}: two threads and two processes")
    subject = paper_subject(plan, name)
    options = ("--effort", "max", "--cache", scratch / "cache", "--layout", "state-major")

    def medians(threads: int) -> dict[str, float]:
        bench = subject.bench(plan.seconds, *options, "--threads", str(threads), only=COMPUTE_BOUND)
        return {timing["name"]: timing["median_us"] for timing in bench["timings"]}

    result = Threads(one={}, threads={}, processes={})
    for _ in range(plan.rounds):
        keep_least(result["one"], medians(1))
        keep_least(result["threads"], medians(2))
        with ThreadPoolExecutor(2) as pool:
            first, second = pool.map(medians, (1, 1))
        keep_least(result["processes"], {n: 1 / (1 / first[n] + 1 / second[n]) for n in first})
    return result


def describe_machine() -> str:
    match = re.search(r"^model name\s*: (.*)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    processor = match.group(1) if match else platform.machine()
    core = re.search(r"-march=\s+(\S+)", run("gcc", "-march=native", "-Q", "--help=target"))
    if core:
        processor += f" ({core.group(1)})"
    return f"{processor}, {len(os.sched_getaffinity(0))} logical processors"


def measure(plan: Plan) -> Results:
    with tempfile.TemporaryDirectory(dir=plan.work) as folder:
        scratch = Path(folder)
        threaded = [name for name in plan.models if name in ("gri30", "usc2")]
        if len(os.sched_getaffinity(0)) < 2:
            say("one processor: threads are not measured")
            threaded = []
        return Results(
            machine=describe_machine(),
            versions=f"{run(plan.program, '--version').strip()}, gcc {run('gcc', '-dumpfullversion').strip()}",
            rounds=plan.rounds,
            models={name: measure_model(plan, name, scratch) for name in plan.models},
            sizes=measure_sizes(plan, scratch),
            threads={name: measure_threads(plan, name, scratch) for name in threaded},
        )
