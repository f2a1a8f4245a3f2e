"""Putting fits into a scenario, in place of its own matrix, life and durations."""

import math
import os
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ...calibration.durations.ranking import LawFit
from ...calibration.period import SAME_PERIOD
from ...calibration.wear.fit import WearFit
from ...files.scenario_file import load, load_units
from ...files.tables.clocks import as_length
from ...files.tables.sheet import folded
from ...model.errors import InputError, suggest
from ...model.scenario import Scenario
from ...model.sections import LAW_KEYS
from ...model.units import Units
from .records_file import SECTIONS, Fit, fit_records

KEYS = {"wear": "machine.transitions", "life": "machine.life", **LAW_KEYS}


def load_with_records(
    source: str | os.PathLike[str], records: str | os.PathLike[str], changes: Mapping[str, Any]
) -> tuple[Scenario, dict[str, Fit]]:
    """A scenario's file with the fits that a records file asks for; and those fits.

    The file needs no wear of its own, and may list prices by the fit's states.
    """
    fits = checked_fits(fit_records(records, load_units(source, changes)))
    wear = {KEYS[name]: fitted_value(name, fits[name]) for name in ("wear", "life") if name in fits}
    return with_fits(_load_with_any_wear(source, dict(changes), wear), fits), fits


def _load_with_any_wear(
    source: str | os.PathLike[str], changes: dict[str, Any], wear: dict[str, Any]
) -> Scenario:
    """The file may be a whole scenario; or one with the fitted wear; or one once its old names are gone."""
    if not wear:
        return load(source, changes)
    for attempt in (changes, changes | wear):
        with suppress(InputError):
            return load(source, attempt)
    return load(source, changes | wear | {"machine.states": None})


def with_fits(scenario: Scenario, fits: Mapping[str, Fit]) -> Scenario:
    """The scenario with the fitted wear and laws in place of its own. Each law keeps its kind.

    The fitted matrix may have another size, and a matrix and a life law may replace each other. The
    scenario gains the records' period and names of states, where it has none.
    """
    fits = checked_fits(fits)
    changes = {KEYS[name]: fitted_value(name, fit, kind_of_law(name, scenario)) for name, fit in fits.items()}
    changes |= _period_for(scenario, fits)
    wear = fits.get("wear")
    if isinstance(wear, WearFit):
        changes |= _prices_for(scenario, len(wear.states) - 1)
        changes["machine.states"] = _names_for(scenario, wear)
    elif "life" in fits:
        changes |= _prices_for(scenario, None)
    return scenario.replace(changes)


def checked_fits(fits: Mapping[str, Fit]) -> dict[str, Fit]:
    """In a fixed order, so that a seed gives the same numbers however they were listed."""
    if not fits:
        raise InputError(f"there are none. Give a fit for any of: {', '.join(SECTIONS)}.", "records")
    for name, fit in fits.items():
        if name not in SECTIONS:
            raise InputError(f"unknown key. {suggest(name, SECTIONS)}", f"records.{name}")
        if not isinstance(fit, SECTIONS[name].result):
            raise InputError(f"this is not a result of {SECTIONS[name].fit.__name__}. Give one.", name)
        if isinstance(fit, LawFit) and not fit.conclusive:
            raise InputError(f"these records give no law for a scenario. {' '.join(fit.warnings)}", name)
    if "wear" in fits and "life" in fits:
        raise InputError("both `wear` and `life` say how the machine wears. Keep one of them.", "records")
    return {name: fits[name] for name in SECTIONS if name in fits}


def kind_of_law(name: str, scenario: Scenario) -> str:
    """The kind that the scenario has there, or "" if it has none."""
    law = scenario.machine.life if name == "life" else scenario.laws.get(name)
    return "" if law is None else law.law


def fitted_value(name: str, fit: Fit, kind: str = "", rng: np.random.Generator | None = None) -> Any:
    """The matrix, or the law of this `kind`, for one part; with `rng`, from records weighted at random."""
    if isinstance(fit, WearFit):
        return fit.transitions if rng is None else fit.refit(rng)
    if any(law.family == kind and not law.usable for law in fit.fits):
        raise InputError(
            f"the {kind} law that fits these records is too long or too wide for a scenario. "
            f"Choose another kind at {KEYS[name]}, such as {fit.best.law}.",
            name,
        )
    return fit.refit(kind, rng)


def worked_seconds(fit: Fit, units: Units) -> float | None:
    """Those of the fit's period, if its records show a unit."""
    return fit.period_seconds and fit.period_seconds * (units.share_worked if fit.on_calendar else 1.0)


def _period_for(scenario: Scenario, fits: Mapping[str, Fit]) -> dict[str, str]:
    """Records must have the scenario's period. A scenario with none takes theirs, if they all show one."""
    units = scenario.units
    own = units.worked_period
    if own is None:
        periods = {fit.period_seconds and as_length(fit.period_seconds) for fit in fits.values()}
        period = periods.pop()
        return {"units.period": period} if isinstance(period, str) and not periods else {}
    for name, fit in fits.items():
        worked = worked_seconds(fit, units)
        if fit.period_seconds is None or worked is None or math.isclose(worked, own, rel_tol=SAME_PERIOD):
            continue
        fix = "Fit them again with a `period` of that length"
        if units.working_week is not None:
            kind = "calendar" if fit.on_calendar else "worked"
            needed = as_length(fit.period_seconds * own / worked)
            fix = (
                f"With its working week, that is {needed} of their {kind} time. Name them in a records file "
                f"with no `period`, or fit them again with one of {needed}"
            )
        raise InputError(
            f"these records were fitted with a period of {as_length(fit.period_seconds)}, but the scenario's "
            f"units.period is {units.period}. {fix}: its prices and rates are for one such period.",
            name,
        )
    return {}


def _names_for(scenario: Scenario, fit: WearFit) -> tuple[str, ...] | None:
    """The scenario's own names stay, if there is one for each fitted state."""
    own = scenario.machine.states
    if own is None or len(own) != len(fit.states):
        return fit.state_names
    recorded = [folded(name) for name in fit.states]
    for state, name in enumerate(own):
        if fit.state_names and folded(name) in recorded and recorded[state] != folded(name):
            raise InputError(
                f"{name!r:.60} is state {state} in machine.states, but state {recorded.index(folded(name))} "
                "in the records. List the same grades in both, from new to failed, and check the prices.",
                "wear",
            )
    return own


def _prices_for(scenario: Scenario, working_states: int | None) -> dict[str, float]:
    """Lists of prices by state must suit the new wear, which has no `working_states` if it is a life law.

    A list of equal prices becomes one number. Any other is never stretched or averaged.
    """
    prices = {
        "machine.production_cost": scenario.machine.production_cost,
        "machine.production_cost_full": scenario.machine.production_cost_full,
        "preventive.cost_rate": scenario.preventive.cost_rate,
        "preventive.cost": scenario.preventive.cost,
    }
    misfits = {
        key: each for key, each in prices.items() if isinstance(each, tuple) and len(each) != working_states
    }
    varying = [key for key, each in misfits.items() if len(set(each)) > 1]
    if varying and working_states is None:
        raise InputError(
            "these records give a life law, which has no wear states, but prices are listed by state. "
            f"Give one number for each of {', '.join(varying)}.",
            "life",
        )
    if varying:
        raise InputError(
            f"the records have {working_states} working states, but the scenario has prices for "
            f"{scenario.wear_states}. Give one number, or {working_states} of them, for each of "
            f"{', '.join(varying)}.",
            "wear",
        )
    return {key: each[0] for key, each in misfits.items()}
