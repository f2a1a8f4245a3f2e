"""A policy as it is typed: "2,2,1,0,0", "order-from-fair/maintain-from-poor", "run-to-failure"."""

import math
import re
from collections.abc import Sequence

from .errors import InputError, blaming, suggest
from .scenario import Scenario
from .wear import as_typed

POLICY_NAMES = (
    "optimal",
    "run-to-failure",
    "spare-for-failure",
    "order-at-once",
    "order-from-N",
    "order-from-N/maintain-from-N",
)
_LIST_OF_LIMITS = r"[\[(]?[-+\d\s,.;]+[\])]?"
_ORDER_TEXT = rf"run-to-failure|order-at-once|order-from-.+?|{_LIST_OF_LIMITS}"
_MAINTENANCE_TEXT = rf"maintain-from-.+|{_LIST_OF_LIMITS}"
_POLICY_TEXT = re.compile(rf"(?P<order>{_ORDER_TEXT})(?:\s*/\s*(?P<maintenance>{_MAINTENANCE_TEXT}))?")

Limits = list[int | str]


def is_policy_text(text: str) -> bool:
    """Whether this spells out a policy, and so is not the name of a file."""
    return text.strip() == "spare-for-failure" or _POLICY_TEXT.fullmatch(text.strip()) is not None


def limits_in_text(text: str, scenario: Scenario) -> tuple[Limits, Limits | None]:
    """The order limits, and the maintenance limits if there are any. They are not yet checked."""
    text = text.strip()
    if text == "spare-for-failure":
        if scenario.shelf is None:
            raise InputError(
                "this policy keeps a spare, but the line has no shelf. Set shelf.holding_cost.", "policy"
            )
        return _limits_in("order-at-once", scenario), _limits_in("run-to-failure", scenario)
    parts = _POLICY_TEXT.fullmatch(text)
    if parts is None:
        advice = suggest(text, POLICY_NAMES)
        if scenario.machine.life is not None and scenario.shelf is not None:
            advice += " To keep a spare and fit it at the age N, write order-from-0/maintain-from-N."
        raise InputError(
            f"'{text}' is not a list of limits, a policy's name or a file. {advice}",
            "policy",
        )
    order = _limits_in(parts["order"], scenario)
    if parts["maintenance"]:
        return order, _limits_in(parts["maintenance"], scenario)
    never_early = text == "run-to-failure" and scenario.shelf is not None
    return order, order if never_early else None


def _limits_in(text: str, scenario: Scenario) -> Limits:
    """The limits that one part of a policy's text gives. A word that is no limit is left to be refused."""
    levels = scenario.buffer.capacity + 1
    if text == "run-to-failure":
        return [scenario.wear_states] * levels
    if text == "order-at-once":
        return [0] * levels
    if "-from-" in text:
        return [_one_limit(text.partition("-from-")[2], scenario)] * levels
    return [_number_or_word(word) for word in re.split(r"\s*[,;]\s*|\s+", text.strip("[]() "))]


def _one_limit(word: str, scenario: Scenario) -> int | str:
    """A state's number or name, or an age such as "3w"."""
    if scenario.machine.states is not None:
        return _state_named(word, scenario.machine.states)
    if scenario.machine.life is not None and word[-1].isalpha():
        with blaming("policy"):
            return math.ceil(scenario.units.periods_in(word))
    if word[0].isalpha():
        raise InputError(
            f"{word!r:.60} is not a wear state. Give a number from 0 to {scenario.wear_states}, "
            "or name the states in machine.states.",
            "policy",
        )
    return _number_or_word(word)


def _state_named(word: str, names: Sequence[str]) -> int:
    """The state that a policy's `order-from-WORD` means.

    A word may be both a state's number and another's name, where grades are numbers. Then it is refused,
    and `state-N` or `grade-N` says which is meant.
    """
    by_name = {as_typed(name): state for state, name in enumerate(names)}
    typed = as_typed(word)
    by_number = re.fullmatch(r"(state-)?(\d{1,18})", typed)
    if typed in by_name:
        if typed.isdecimal() and int(typed) != by_name[typed]:
            raise InputError(
                f"'{word}' is a state's number, and also the name of state {by_name[typed]}. Write "
                f"state-{word} for the number, or grade-{word} for the name, as in order-from-grade-{word}.",
                "policy",
            )
        return by_name[typed]
    if by_number:
        return int(by_number[2])
    if typed.removeprefix("grade-") in by_name:
        return by_name[typed.removeprefix("grade-")]
    raise InputError(f"{word!r:.60} is not in machine.states. {suggest(word, names)}", "policy")


def _number_or_word(word: str) -> int | str:
    return int(word) if re.fullmatch(r"\d{1,18}", word) else word
