"""The paragraph of method that a report offers for quoting."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from importlib.metadata import version

from ..model.formats import percent
from ..model.result import Result
from ..simulation.run import Run

ENGINE_LABELS = {"fast": "compiled engine", "simpy": "SimPy model"}


def method_of(result: Result, opening: str) -> str:
    """After the view's own `opening`: each run that the result holds, the seed and the version."""
    runs = list(_runs_in(result))
    engines: dict[str, list[Run]] = {}
    for run in runs:
        name = f"the modified SimPy model {run.model}" if run.model else f"the {ENGINE_LABELS[run.engine]}"
        engines.setdefault(name, []).append(run)
    sentences = [opening]
    if runs:
        horizons = ", and ".join(_horizon(name, own) for name, own in engines.items())
        sentences += [f"The line was simulated {horizons}.", _intervals(runs), confidence_sentence(runs[0])]
        sentences += ["They were widened for their number by Bonferroni's rule."] * (runs[0].checks > 1)
    seed = getattr(result, "seed", runs[0].seed if runs else None)
    seeded = "" if seed is None else f", and the seed was {seed}"
    sentences.append(f"The software was wearline {version('wearline')}{seeded}.")
    return " ".join(filter(None, sentences))


def confidence_of(result: Result) -> float | None:
    """That of the result's intervals, if it has any."""
    return next((run.confidence for run in _runs_in(result)), getattr(result, "confidence", None))


def _runs_in(part: object) -> Iterator[Run]:
    """However deep they lie in a result's cases, points or rows."""
    if isinstance(part, Run):
        yield part
    elif is_dataclass(part):
        for field in fields(part):
            yield from _runs_in(getattr(part, field.name))
    elif isinstance(part, Mapping | tuple | list):
        for each in part.values() if isinstance(part, Mapping) else part:
            yield from _runs_in(each)


def _horizon(engine: str, runs: Sequence[Run]) -> str:
    shortest, longest = min(run.periods for run in runs), max(run.periods for run in runs)
    periods = f"{shortest:,}" if shortest == longest else f"{shortest:,} to {longest:,}"
    cases = f" in each of {len(runs):,} cases" if len(runs) > 1 else ""
    return f"with {engine} for {periods} periods{cases}"


def _intervals(runs: Sequence[Run]) -> str:
    source = "batches of independent regenerative cycles, which need no warm-up"
    if runs[0].replications == 1:  # A trace of a model with memory.
        source = "stretches of one history, which may not be independent"
    elif warm_ups := [run.warm_up or 0 for run in runs if run.replications]:
        source = f"independent replications, each after a warm-up of at least {min(warm_ups):,} periods"
        if len(warm_ups) < len(runs):
            source += ", or where the model had no memory, batches of regenerative cycles"
    sentence = f"Long-run averages have Student's t intervals, widened for skew, from {source}."
    sharp = sum(run.sharp for run in runs)
    if sharp:
        some = "" if sharp == len(runs) else f" in {sharp:,} of the {len(runs):,} runs"
        sentence += f" Control variates reduced the variance{some}."
    if doubtful := sum(bool(run.warnings) for run in runs):
        which = f"{doubtful:,} of the {len(runs):,} runs" if len(runs) > 1 else "the run"
        sentence += f" In {which}, there was a warning that an interval may not hold."
    return sentence


def confidence_sentence(run: Run) -> str:
    level = percent(run.confidence)
    if run.checks > 1:
        return f"All {run.checks:,} intervals hold together with {level} confidence."
    return f"Each interval has {level} confidence."
