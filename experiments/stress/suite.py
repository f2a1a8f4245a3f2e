"""The variations of a line that a stress test runs."""

import math
import numbers
from collections.abc import Callable, Mapping, Sequence, Sized
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ...model.errors import InputError, suggest
from ...model.keys import keys_of
from ...model.laws.law import Law
from ...model.scenario import LAW_LABELS, Scenario, require_scenario
from ...model.sections import LAW_KEYS
from .shapes import FAMILIES, NoSuchLaw, rescaled, reshaped, spread_of

DEFAULT_SPREADS = (0.5, 1.0, 2.0)
# A life law is changed only if it is named: a spread that is mild for a repair is another kind of machine.
DURATION_LABELS = LAW_LABELS | {"life": "machine's life"}
_DURATION_KEYS = LAW_KEYS | {"life": "machine.life"}
_MOST_VALUES = 20

# Takes a law and the shortest duration allowed.
_Change = Callable[[Law, int], Law]


@dataclass(frozen=True, eq=False)
class Variation:
    """A line that differs from the planned one."""

    name: str
    scenario: Scenario
    duration: str | None  # the one that was changed, or "all"
    family: str | None

    @property
    def laws(self) -> dict[str, Law]:
        """The four durations, and the life if a law gives it."""
        life = self.scenario.machine.life
        return self.scenario.laws if life is None else self.scenario.laws | {"life": life}

    @property
    def spreads(self) -> dict[str, float]:
        """Each law's coefficient of variation, after rounding."""
        return {name: spread_of(law) for name, law in self.laws.items()}

    def to_dict(self) -> dict[str, Any]:
        return keys_of(self, "name", "duration", "family", "spreads", "laws")


@dataclass
class Suite:
    base: Variation
    variations: list[Variation] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)  # the reason, by name


def build_suite(
    scenario: Scenario,
    families: Sequence[str] | None = None,
    durations: Sequence[str] | None = None,
    spreads: Sequence[float] | None = None,
    scales: Sequence[float] | None = None,
    against: Scenario | Mapping[str, Scenario] | None = None,
) -> Suite:
    """Shapes are varied by default, but with `scales` or `against` only if families or spreads are named."""
    require_scenario(scenario)
    targets = _chosen(durations, (*DURATION_LABELS, "all"), "duration") or [*LAW_KEYS, "all"]
    if "life" in targets and scenario.machine.life is None:
        raise InputError(
            "this line has a wear matrix, and no machine.life to change. Leave it out.", "duration"
        )
    shapes = _chosen(families, FAMILIES, "family")
    sizes = _positive(spreads, "spread")
    factors = _positive(scales, "scale")
    if not shapes and (sizes or not (factors or against)):
        shapes = list(FAMILIES)

    suite = Suite(Variation("base", scenario, None, None), _realities(against, scenario))
    for family in shapes:
        if family == "regular":
            _add(suite, "regular", family, targets, partial(_reshape, family, 0.0))
            continue
        for spread in sizes or DEFAULT_SPREADS:
            _add(suite, f"{family} {spread:g}", family, targets, partial(_reshape, family, spread))
    for factor in factors:
        _add(suite, f"mean x {factor:g}", None, targets, partial(_rescale, factor))
    if not suite.variations:
        raise no_case_is_possible(suite.skipped)
    return suite


def no_case_is_possible(skipped: Mapping[str, str]) -> InputError:
    name, reason = next(iter(skipped.items()))
    return InputError(f"no case is possible ({name}: {reason}). Choose other families, spreads or durations.")


def _reshape(family: str, spread: float, law: Law, shortest: int) -> Law:
    return reshaped(family, law.mean_periods, spread, shortest)


def _rescale(factor: float, law: Law, shortest: int) -> Law:
    return rescaled(law, factor, shortest)


def shortest_allowed(name: str, law: Law) -> int:
    """Work that always takes time goes on taking time."""
    return 0 if name.endswith("order") or law.survival(0) < 1 else 1


def _add(suite: Suite, title: str, family: str | None, targets: list[str], change: _Change) -> None:
    """One change of law, on each target."""
    laws = suite.base.laws
    together = _meaning_of_all(targets)
    changed: dict[str, Law] = {}
    failures: dict[str, str] = {}
    for duration, law in laws.items():
        if duration in targets or ("all" in targets and duration in together):
            try:
                changed[duration] = change(law, shortest_allowed(duration, law))
            except NoSuchLaw as reason:
                failures[duration] = str(reason)

    for target in targets:
        name = f"{target}: {title}"
        members = together if target == "all" else [target]
        # A duration of one period or less has no shape to change, and does not hold the others back.
        blocking = [member for member in members if member in failures and laws[member].mean_periods > 1]
        changes = {_DURATION_KEYS[member]: changed[member] for member in members if member in changed}
        if blocking or not changes:
            culprit = (blocking or members)[0]
            suite.skipped[name] = f"{culprit}: {failures[culprit]}" if target == "all" else failures[culprit]
            continue
        try:
            suite.variations.append(Variation(name, suite.base.scenario.replace(changes), target, family))
        except InputError as refusal:  # A life can become too long.
            suite.skipped[name] = refusal.problem


def _meaning_of_all(targets: list[str]) -> list[str]:
    """The durations that are named beside it, if there are several. Otherwise, the usual four as well."""
    named = [name for name in targets if name != "all"]
    return named if len(named) > 1 else list(dict.fromkeys([*LAW_KEYS, *named]))


def _chosen(given: Sequence[str] | None, choices: Sequence[str], key: str) -> list[str]:
    names = [given] if isinstance(given, str) else list(dict.fromkeys(given or ()))
    for name in names:
        if name not in choices:
            raise InputError(f"'{name}' is not known. {suggest(str(name), choices)}", key)
    return names


def _positive(given: Sequence[float] | None, key: str) -> list[float]:
    if given is None:
        return []
    values = given if isinstance(given, Sized) else [given]
    if len(values) > _MOST_VALUES:
        raise InputError(f"there are {len(values)} values, and the limit is {_MOST_VALUES}. Give fewer.", key)
    for value in values:
        if not (isinstance(value, numbers.Real) and 0 < value < math.inf):
            raise InputError(f"{value!r} will not do. Use a number above 0, such as 1.5.", key)
    return sorted(set(map(float, values)))


def _realities(against: Scenario | Mapping[str, Scenario] | None, planned: Scenario) -> list[Variation]:
    if against is None:
        return []
    by_name = against if isinstance(against, Mapping) else {"against": against}
    for name, other in by_name.items():
        require_scenario(other)
        if key := other.units.departure_from(planned.units):
            raise InputError(
                f"it has another {key}, so its g cannot be set beside the plan's. Give both scenarios the "
                "same, or evaluate the policy on each and compare their costs for a year.",
                "against",
                name,
            )
        if _size(other) != _size(planned):
            raise InputError(
                f"it has {_size(other)}, but the policy is for {_size(planned)}. "
                "Give both scenarios the same size; laws, wear and prices may differ.",
                "against",
                name,
            )
    return [Variation(name, other, None, None) for name, other in by_name.items()]


def _size(line: Scenario) -> str:
    """A policy by age suits any life law."""
    wear = f"{line.wear_states} wear states" if line.machine.life is None else "a life law"
    return f"{wear} and capacity {line.buffer.capacity}"
