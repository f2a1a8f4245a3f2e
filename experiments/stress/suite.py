"""The variations of a line that a stress test runs."""

import math
import numbers
from collections.abc import Callable, Mapping, Sequence, Sized
from dataclasses import dataclass, field, replace
from functools import partial

from ...model.errors import InputError, suggest
from ...model.laws import Law
from ...model.scenario import LAW_KEYS, Scenario
from .shapes import FAMILIES, NoSuchLaw, rescaled, reshaped

DEFAULT_SPREADS = (0.5, 1.0, 2.0)
_MOST_VALUES = 20


@dataclass(frozen=True)
class Variation:
    name: str
    scenario: Scenario
    duration: str | None = None  # the one that was changed, or "all"
    family: str | None = None


@dataclass
class Suite:
    variations: list[Variation] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)  # the reason, by name


def build_suite(
    scenario: Scenario,
    families: Sequence[str] | None,
    durations: Sequence[str] | None,
    spreads: Sequence[float] | None,
    scales: Sequence[float] | None,
    against: Mapping[str, Scenario],
) -> Suite:
    """Shapes are varied by default, but with `scales` or `against` only if families or spreads are named."""
    targets = _chosen(durations, (*LAW_KEYS, "all"), "duration")
    shapes = _chosen(families, FAMILIES, "family") if families or spreads or not (scales or against) else []
    sizes, factors = _positive(spreads or DEFAULT_SPREADS, "spread"), _positive(scales or (), "scale")
    suite = Suite([_checked(Variation(name, other), scenario) for name, other in against.items()])
    for family in shapes:
        for spread in [0.0] if family == "regular" else sizes:
            title = family if family == "regular" else f"{family} {spread:g}"
            _add(suite, Variation(title, scenario, family=family), targets, partial(_reshape, family, spread))
    for factor in factors:
        _add(suite, Variation(f"mean x {factor:g}", scenario), targets, partial(_rescale, factor))
    if not suite.variations:
        name, reason = next(iter(suite.skipped.items()))
        raise InputError(
            f"no case is possible ({name}: {reason}). Choose other families, spreads or durations."
        )
    return suite


def _reshape(family: str, spread: float, law: Law, shortest: int) -> Law:
    return reshaped(family, law.mean_periods, spread, shortest)


def _rescale(factor: float, law: Law, shortest: int) -> Law:
    return rescaled(law, factor, shortest)


def _add(suite: Suite, kind: Variation, targets: list[str], change: Callable[[Law, int], Law]) -> None:
    """One change of law, on each target. "all" is the durations that are named, or else all four."""
    laws = kind.scenario.laws
    named = [name for name in targets if name != "all"]
    group = named if len(named) > 1 or "all" not in targets else list(laws)
    changed: dict[str, Law] = {}
    failures: dict[str, str] = {}
    for name in group:
        try:
            changed[name] = change(laws[name], 0 if name.endswith("order") else 1)
        except NoSuchLaw as reason:
            failures[name] = str(reason)

    for target in targets:
        title = f"{target}: {kind.name}"
        members = group if target == "all" else [target]
        # A duration of one period or less has no shape to change, and does not hold the others back.
        blocked = [name for name in members if name in failures and laws[name].mean_periods > 1]
        changes = {LAW_KEYS[name]: changed[name] for name in members if name in changed}
        if blocked or not changes:
            culprit = (blocked or members)[0]
            suite.skipped[title] = f"{culprit}: {failures[culprit]}" if target == "all" else failures[culprit]
        else:
            suite.variations.append(
                replace(kind, name=title, scenario=kind.scenario.replace(changes), duration=target)
            )


def _chosen(given: Sequence[str] | None, choices: Sequence[str], option: str) -> list[str]:
    names = list(dict.fromkeys([given] if isinstance(given, str) else given or choices))
    for name in names:
        if name not in choices:
            raise InputError(f"'{name}' is not known. {suggest(name, choices)}", option)
    return names


def _positive(values: Sequence[float], option: str) -> list[float]:
    values = values if isinstance(values, Sized) else [values]
    if len(values) > _MOST_VALUES:
        raise InputError(
            f"there are {len(values)} values, and the limit is {_MOST_VALUES}. Give fewer.", option
        )
    for value in values:
        if not (isinstance(value, numbers.Real) and 0 < value < math.inf):
            raise InputError(f"{value!r} will not do. Use a number above 0, such as 1.5.", option)
    return sorted(set(map(float, values)))


def _checked(variation: Variation, scenario: Scenario) -> Variation:
    other = variation.scenario
    sizes = [(line.wear_states, line.buffer.capacity) for line in (other, scenario)]
    if sizes[0] != sizes[1]:
        raise InputError(
            "it has {} wear states and capacity {}, but the policy is for {} and {}. ".format(
                *sizes[0], *sizes[1]
            )
            + "Give both scenarios the same size; laws, wear and prices may differ.",
            "against",
            variation.name,
        )
    return variation
