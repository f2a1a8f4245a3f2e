"""What the fits behind a scenario say of their records, gathered so that each remark stands once."""

from collections.abc import Iterator, Mapping

from ...calibration.durations.fit import DurationFit
from ...calibration.wear.fit import WearFit, thin_states_note
from ...model.result import Finding, finding
from ...model.scenario import LAW_LABELS, Scenario
from ...model.units import NEARLY_ALL_YEAR, YEAR
from .fitted_scenario import kind_of_law, worked_seconds
from .records_file import Fit

LABELS = {"wear": "wear", "life": "the machine's life", **LAW_LABELS}
_LEAD_TIMES = ("general_order", "urgent_order")

# The bootstrap's variance is short by a factor of (n - 1) / (n + 1): a tenth, at this many.
_FEW_UNITS = 20
# Past this factor, most of a job's time in the scenario comes from rounding it up.
_MOSTLY_ROUNDING = 2


def warnings_of(fits: Mapping[str, Fit], fitted: Scenario) -> tuple[Finding, ...]:
    return _gathered({name: list(_warnings(name, fit, fitted)) for name, fit in fits.items()})


def notes_on(fits: Mapping[str, Fit], fitted: Scenario) -> tuple[str, ...]:
    notes = list(_gathered({name: list(_remarks(name, fit, fitted)) for name, fit in fits.items()}))
    lengths = [round(worked_seconds(fit, fitted.units) or 0, 3) or fit.period for fit in fits.values()]
    if len(set(lengths)) > 1:
        periods = "; ".join(f"{name}, {fit.period}" for name, fit in fits.items())
        notes.append(finding("periods differ", periods=periods))
    other_kind_of_wear = "life" if fitted.machine.life is None else "wear"
    unfitted = [label for name, label in LABELS.items() if name not in (*fits, other_kind_of_wear)]
    certain = ", ".join([*unfitted, "prices", "the kind of each law"])
    notes.append(finding("taken as certain", parts=certain))
    return tuple(notes)


def _warnings(name: str, fit: Fit, fitted: Scenario) -> Iterator[str]:
    yield from fit.warnings
    if isinstance(fit, DurationFit):
        if name in _LEAD_TIMES and fit.urgency_note:
            yield fit.urgency_note
        if fit.seen.mean_periods and fit.seen.mean_periods > _MOSTLY_ROUNDING * (fit.seen.mean or 0):
            yield finding("mostly rounding", seen=fit.seen)
    worked = fitted.units.periods_per_year
    if fit.on_calendar and worked and worked * (fit.period_seconds or 0) < NEARLY_ALL_YEAR * YEAR:
        yield finding("calendar counted", worked=worked)
    if _unit_is_a_guess(fit) and fitted.units.period:
        yield finding("unit guessed", period=fitted.units.period)


def _unit_is_a_guess(fit: Fit) -> bool:
    """Whether plain numbers were taken to count periods, with nothing to show that they do."""
    return fit.period_seconds is None and fit.period.startswith("1 ")


def _remarks(name: str, fit: Fit, fitted: Scenario) -> Iterator[str]:
    warnings = list(_warnings(name, fit, fitted))
    yield from (note for note in fit.notes if note not in warnings)
    if fit.period_seconds and fitted.units.share_worked < 1:
        yield finding("calendar time" if fit.on_calendar else "worked time", share=fitted.units.share_worked)
    if fit.period_seconds is None and fitted.units.period and not _unit_is_a_guess(fit):
        yield finding("unit unknown", own=fit.period, period=fitted.units.period)
    if isinstance(fit, WearFit):
        if fitted.machine.states not in (None, fit.states):
            pairs = zip(fit.states, fitted.machine.states or (), strict=True)
            yield finding("states paired", pairs=", ".join(f"{old} is {new}" for old, new in pairs))
        if fit.thin_states:
            yield thin_states_note(fit.thin_states, fit.states)
        if (units := fit.chain.moves.owners) < _FEW_UNITS:
            yield finding("few units", count=units)
    elif fit.rules_out(kind := kind_of_law(name, fitted)):
        yield finding("law ruled out", kind=kind, best=fit.best.law)


def _gathered(remarks: Mapping[str, list[str]]) -> tuple[Finding, ...]:
    """Each keeps its name and its facts, and gains the `parts` of the scenario that it is about."""
    subjects: dict[str, list[str]] = {}
    for part, own in remarks.items():
        for remark in own:
            subjects.setdefault(remark, []).append(part)
    gathered = []
    for remark, parts in subjects.items():
        found = Finding(f"{remark} ({', '.join(parts)})")
        found.name = getattr(remark, "name", "reading")
        found.facts = {**getattr(remark, "facts", {}), "parts": tuple(parts)}
        gathered.append(found)
    return tuple(gathered)
