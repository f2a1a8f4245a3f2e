"""What an engine adds up for the controls, and how to get it from plain records of what happened.

Producing periods are summed by stage: before the order, with the part on the shelf, and in each band of the
wait for the part. Within a stage each period has a countdown, which falls by 1 a period: the periods until
the buffer is full, or until the wait enters the next band. It is 0 with a full buffer, and in the last band.
Each sum is kept plain and weighted by the countdown. Any weight that is linear in a stage follows from those.

On an inspected line it matters more when the wear will next be seen than when the buffer will be full. There
the countdown of the first two stages is the periods until the next inspection, and starts again after each.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...model.arrays import Floats, Ints
from ...model.sections import LAW_KEYS
from .basis import FEATURES, Basis, countdowns_to_inspections, surprise_of_stay


class Phase(IntEnum):
    """Where the spare part is while the machine produces. The stage of band k is WAITING + k."""

    BEFORE_ORDER = 0
    ON_SHELF = 1
    WAITING = 2


PLAIN, WEIGHTED = range(2)
COUNT, TOTAL, OVERRUN = range(3)

LAW_PLACES = {name: place for place, name in enumerate(LAW_KEYS)}  # as in `Scenario.laws`
PREVENTIVE = LAW_PLACES["preventive"]
CORRECTIVE = LAW_PLACES["corrective"]
GENERAL_ORDER = LAW_PLACES["general_order"]
URGENT_ORDER = LAW_PLACES["urgent_order"]


class Stay(NamedTuple):
    """One or more producing periods in one phase. A stay may be cut anywhere."""

    batch: int
    phase: int
    wear: int  # the wear state or the age, at the start
    periods: int
    next_wear: int  # after the last period, which alone may change the state or end the life
    level: int  # at the start
    # At the start: while waiting, the periods until the part comes. Otherwise it is read only on an inspected
    # line, as the periods until any of this phase's inspections, past or to come.
    wait: int


class Draw(NamedTuple):
    """A lead time, or the duration of a job."""

    batch: int
    law: int  # its place in `Scenario.laws`
    periods: int
    level: int  # when it begins


class Sums(NamedTuple):
    """Arrays over batches. With a life law the first two have no states, and with a matrix the third is 0."""

    periods: Ints  # [batch, stage, wear at the start of a period, PLAIN or WEIGHTED]
    arrivals: Ints  # [batch, stage, wear at the end of a period, PLAIN or WEIGHTED]
    surprises: Floats  # [batch, stage, feature, PLAIN or WEIGHTED]: failures less their hazard
    durations: Ints  # [batch, law, COUNT or TOTAL or OVERRUN], for all laws but the general lead time
    expected_overrun: Floats  # [batch, law]
    leads: Ints  # [batch, band, COUNT or TOTAL]: general lead times


def add_draws(sums: Sums, basis: Basis, fields: ArrayLike) -> None:
    """From the fields of each Draw."""
    draws = np.asarray(fields, dtype=np.int64).reshape(-1, len(Draw._fields))
    is_general = draws[:, Draw._fields.index("law")] == GENERAL_ORDER

    batch, law, periods, level = draws[~is_general].T
    cover = basis.cover[level]
    terms = np.column_stack([np.ones_like(periods), periods, np.maximum(0, periods - cover)])
    np.add.at(sums.durations, (batch, law), terms)
    np.add.at(sums.expected_overrun, (batch, law), basis.expected_overrun[law, cover])

    batch, _, periods, _ = draws[is_general].T
    band = basis.band_of_wait[np.minimum(periods, len(basis.band_of_wait) - 1)]
    terms = np.column_stack([np.ones_like(periods), periods])
    np.add.at(sums.leads, (batch, band), terms)


def add_stays(sums: Sums, basis: Basis, failed: int, fields: ArrayLike) -> None:
    """From the fields of each Stay. Each round takes from every stay the piece in its present stage."""
    stays = np.asarray(fields, dtype=np.int64).reshape(-1, len(Stay._fields))
    batch, phase, wear, periods, next_wear, level, wait = stays.T
    interval = basis.inspection_interval
    to_fill = np.zeros_like(level) if interval else basis.periods_to_fill[level]
    done = np.zeros_like(periods)
    while (done < periods).any():
        band = basis.band_of_wait[np.clip(wait - done, 0, len(basis.band_of_wait) - 1)]
        is_waiting = phase == Phase.WAITING
        stage = phase + is_waiting * band
        to_next_stage = np.where(is_waiting, wait - done - basis.knots[band], np.maximum(to_fill - done, 0))
        length = np.where(to_next_stage > 0, np.minimum(to_next_stage, periods - done), periods - done)
        is_last_band = is_waiting & (band == len(basis.knots) - 1)
        countdown = np.where(is_last_band | (length == 0), 0, to_next_stage)
        ends_stay = (length > 0) & (done + length == periods)
        if len(basis.age_features):
            fails = ends_stay & (next_wear == failed)
            for feature in range(FEATURES):
                surprise = surprise_of_stay(basis, feature, wear + done, length, countdown, fails)
                np.add.at(sums.surprises[:, :, feature], (batch, stage), np.column_stack(surprise))
        else:
            last_countdown = np.maximum(countdown - length + 1, 0)
            weighted = (countdown + last_countdown) * length // 2
            if interval:
                in_all, at_the_last = countdowns_to_inspections(interval, wait, length)
                weighted = np.where(is_waiting, weighted, in_all)
                last_countdown = np.where(is_waiting, last_countdown, at_the_last)
            spent = np.column_stack([length, weighted])
            last = np.column_stack([ends_stay, ends_stay * last_countdown])
            np.add.at(sums.periods, (batch, stage, wear), spent)
            np.add.at(sums.arrivals, (batch, stage, wear), spent - last)
            np.add.at(sums.arrivals, (batch, stage, next_wear), last)
        done = done + length
