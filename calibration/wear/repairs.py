"""A state that improves means a repair, or a noisy reading. This tells them apart, and cuts out the lives."""

from dataclasses import dataclass, replace

import numpy as np

from ...files.tables.records import Records
from ...model.arrays import Flags, Ints
from ...model.errors import InputError, option
from .grading import Grades
from .history import UnitHistory

# Normal noise makes a reading fall by this many standard deviations of a step once in 30,000 inspections.
_NOISE_REACH = 4.0
_SD_OF_MAD = 1.4826  # A normal law's standard deviation, in median absolute deviations.
# Of the way from new to failed, a repair undoes at least the first share, and noise less than the second.
_LEAST_REPAIR = 0.25
_MOST_NOISE = 0.5
_NEW_QUANTILE = 0.05
# Real repairs, too, are now and then followed by quick wear. Noise is named where it explains this share.
_NOISY_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class Lives:
    """A history in which no state improves within a life. `begins` marks each life's first inspection."""

    history: UnitHistory
    begins: Flags

    @property
    def life(self) -> Ints:
        return np.asarray(np.cumsum(self.begins) - 1)


def cut_into_lives(
    records: Records, history: UnitHistory, grades: Grades, new_life: bool, worst_so_far: bool
) -> Lives:
    improves = history.state < history.earlier(history.state, -1)
    repaired = _looks_repaired(history, grades)
    if worst_so_far:
        if not new_life and (repaired & improves).any():
            records.warn("repair as noise", rows=records.row_list(history.row[repaired & improves]))
        renewed = repaired & new_life
        lives = _worst_so_far(records, history, ~history.follows | renewed)
    else:
        noisy = _looks_noisy(history, improves & ~repaired, improves)
        if not new_life and improves.any():
            raise _improvement_error(records, history, improves, noisy)
        if noisy.any():
            rows = records.row_list(history.row[noisy])
            records.warn("noise as repair", noisy=noisy.sum(), improvements=improves.sum(), rows=rows)
        renewed = improves
        lives = Lives(history, ~history.follows | renewed)
    if renewed.any():
        records.note("new lives", rows=records.row_list(history.row[renewed]))
    return lives


def _looks_repaired(history: UnitHistory, grades: Grades) -> Flags:
    """Whether the level falls by more than noise would make it, and stays down at the next inspection."""
    level = history.level
    # The reading before may itself have wobbled.
    before = np.maximum(history.earlier(level, -np.inf), history.earlier(level, -np.inf, steps=2))
    following = history.later(level, -np.inf)
    fall = _least_fall_of_a_repair(history, grades)
    repaired = (level < before - fall) & (following < before - fall / 2)
    if grades.failure_level is None:
        was_failed = history.earlier(history.state, 0) == len(grades.names) - 1
        was_worn = np.minimum(history.earlier(level, 0), history.earlier(level, 0, steps=2)) > 0
        stays_new = (following == 0) & (history.later(level, -np.inf, steps=2) == 0)
        repaired |= (level == 0) & (was_failed | (was_worn & stays_new))
    seen_already = history.earlier(repaired, False)
    return np.asarray(repaired & ~seen_already)


def _least_fall_of_a_repair(history: UnitHistory, grades: Grades) -> float:
    if grades.failure_level is None:
        return 1.5  # Two grades or more: one is a matter of opinion.
    steps = np.diff(history.level)[history.follows[1:]]
    noise = _SD_OF_MAD * np.median(np.abs(steps - np.median(steps))) if steps.size else 0.0
    whole_way = abs(grades.failure_level - np.quantile(history.level, _NEW_QUANTILE))
    return float(np.clip(_NOISE_REACH * noise, _LEAST_REPAIR * whole_way, _MOST_NOISE * whole_way))


def _looks_noisy(history: UnitHistory, slight: Flags, improves: Flags) -> Flags:
    """Slight improvements that do not reach the new state or do not last, if there are too many of them."""
    bounces_back = history.later(history.state, -1) >= history.earlier(history.state, 0)
    noisy = slight & ((history.state > 0) | bounces_back)
    return np.asarray(noisy & (noisy.sum() >= max(2, _NOISY_SHARE * improves.sum())))


def _worst_so_far(records: Records, history: UnitHistory, begins: Flags) -> Lives:
    # Lifting each life above the one before lets one running maximum serve them all.
    lift = np.cumsum(begins) * (history.state.max() + 1)
    worst = np.maximum.accumulate(history.state + lift) - lift
    records.note("worst so far", raised=(worst > history.state).sum(), total=worst.size)
    # Of several readings at one time, the last holds the worst.
    repeated = (history.later(history.time, np.nan) == history.time) & ~history.later(begins, True)
    life = np.cumsum(begins)[~repeated]
    return Lives(replace(history, state=worst).only(~repeated), np.diff(life, prepend=0) > 0)


def _improvement_error(records: Records, history: UnitHistory, improves: Flags, noisy: Flags) -> InputError:
    steps = np.diff(history.state)[history.follows[1:]]
    if (steps < 0).sum() > 2 * (steps > 0).sum():
        hint = f"Most changes do: are {option('states')} or {option('edges')} listed from new to failed?"
    elif noisy.any():
        hint = "Many of these look like noise."
    else:
        hint = f"If a value means 'not recorded', name it with {option('missing')}."
    return InputError(
        f"the state is better than at the unit's inspection before, which means a repair or a misreading. "
        f"{hint} For noisy readings, add {option('worst_so_far', True)}. For repairs, add "
        f"{option('new_life', True)}; on its own it takes every wobble for a repair, which makes lives far "
        "too short. For both, add both.",
        records.row_list(history.row[improves]),
        records.source,
    )
