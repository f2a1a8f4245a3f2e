"""The functions of wear and of the wait from which the controls are built.

Any choice here gives controls of mean 0. A good one only makes them remove more of the variance.
"""

from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.laws.law import Law
from ...model.scenario import Scenario
from ...model.wear import leaving

FEATURES = 4  # failure, and three more
_POWERS = ("", "the square of ", "the cube of ")
_LONGEST_KNOT = 2**20  # periods; it bounds the table of bands
_RARELY_OUTLIVED = 1e-3

Count = TypeVar("Count", int, Ints)  # of one stay in compiled code, and of many at once with numpy


class Basis(NamedTuple):
    """Plain arrays, so that compiled code can read them too."""

    # The wait for the part is cut into bands. Band k holds the waits over knots[k], up to knots[k + 1].
    knots: Ints
    band_of_wait: np.ndarray  # [wait]; the last entry serves for all longer waits
    countdown_of_wait: np.ndarray  # likewise: the periods until the next band, or 0 in the last
    periods_to_fill: Ints  # [level]
    inspection_interval: int  # or 0
    cover: Ints  # [level]: the periods until a buffer that is not fed is empty
    expected_overrun: Floats  # [law, cover]: E[max(0, duration - cover)]
    # The next three are for a life law, and empty otherwise.
    age_features: Floats  # [age, feature]
    hazard_below: Floats  # [age, feature]: the sum of feature x hazard over all younger ages
    hazard_times_age_below: Floats  # likewise, of feature x hazard x age


def basis_of(scenario: Scenario) -> Basis:
    buffer = scenario.buffer
    levels = np.arange(buffer.capacity + 1)
    cover = -(-levels // buffer.drain_rate)
    knots = _knots(scenario)
    waits = np.arange(knots[-1] + 2)
    band_of_wait = np.maximum(np.searchsorted(knots, waits) - 1, 0)
    countdown_of_wait = np.where(waits > knots[-1], 0, waits - knots[band_of_wait])

    features = by_hazard = np.zeros((0, FEATURES))
    if scenario.machine.life is not None:
        features = _age_features(scenario, scenario.machine.life)
        by_hazard = features * scenario.failure_chances[:, None]
    ages = np.arange(len(features))[:, None]
    return Basis(
        knots=knots,
        band_of_wait=band_of_wait.astype(np.uint8),
        countdown_of_wait=countdown_of_wait.astype(np.int32),
        periods_to_fill=-((levels - buffer.capacity) // buffer.fill_rate),
        inspection_interval=scenario.inspection.every if scenario.inspection else 0,
        cover=cover,
        expected_overrun=np.array([_overruns(law, int(cover[-1])) for law in scenario.laws.values()]),
        age_features=features,
        hazard_below=_sums_below(by_hazard),
        hazard_times_age_below=_sums_below(by_hazard * ages),
    )


def _knots(scenario: Scenario) -> Ints:
    """Three even steps across the usual waits, over which the cost bends most, and two more for the tail.

    With expediting the cost of a failure also bends where the wait passes the urgent lead time.
    """
    usual, long, rare = scenario.general_order.lead_time.inverse_survival([0.2, 0.02, 1e-4])
    knots = [0, usual // 3, 2 * usual // 3, usual, long, rare]
    if scenario.general_order.expedite_cost is not None:
        knots += [min(wait, rare) for wait in scenario.urgent_order.lead_time.inverse_survival([0.7, 0.2])]
    return np.unique(np.minimum(np.array(knots, dtype=np.int64), _LONGEST_KNOT))


def _overruns(law: Law, longest_cover: int) -> Floats:
    """Summed from the far end, so that the small ones keep their digits."""
    steps = np.append(law.survival(np.arange(longest_cover)), law.excess(longest_cover))
    return np.cumsum(steps[::-1])[::-1]


def _sums_below(terms: Floats) -> Floats:
    return np.vstack([np.zeros(FEATURES), np.cumsum(terms, axis=0)])


def _age_features(scenario: Scenario, life: Law) -> Floats:
    """The weights of a failure at each age: 1, and powers of the age as a share of a long life."""
    long_life = life.inverse_survival(_RARELY_OUTLIVED)
    share = np.minimum(np.arange(scenario.wear_states) / long_life, 1)
    hazard = scenario.failure_chances
    is_left_to_chance = (hazard > 0) & (hazard < 1)
    return np.asarray(share[:, None] ** np.arange(FEATURES) * is_left_to_chance[:, None])


def surprise_of_stay(
    basis: Basis, feature: int, age: Count, periods: Count, countdown: Count, fails: Any
) -> tuple[Any, Any]:
    """Under a life law, a feature's failure less its hazard: plain, and weighted by the countdown."""
    end = age + periods
    plain = basis.age_features[end - 1, feature] * fails
    times_age = plain * (end - 1)
    plain -= basis.hazard_below[end, feature] - basis.hazard_below[age, feature]
    times_age -= basis.hazard_times_age_below[end, feature] - basis.hazard_times_age_below[age, feature]
    # The countdown and the age sum to the same in every period of a stay within one stage.
    return plain, ((countdown + age) * plain - times_age) * (countdown > 0)


def countdowns_to_inspections(interval: int, wait: Count, periods: Count) -> tuple[Count, Count]:
    """Their sum over a stay, and the last of them. Each runs from `interval` down to 1."""
    since = -wait % interval
    rounds = (since + periods) // interval
    rest = (since + periods) % interval
    # Each period falls short of the interval by the time since the last inspection: 0, 1, 2 and so on.
    short = (rounds * interval * (interval - 1) + rest * (rest - 1) - since * (since - 1)) // 2
    return periods * interval - short, interval - (since + periods - 1) % interval


def wear_features(states: int) -> Floats:
    """[wear, feature], from 0 to 1: marks for failure and for reaching each state, or powers of the wear."""
    wear = np.arange(states + 1)[:, None]
    if states <= FEATURES:
        return np.asarray(wear >= np.arange(states, 0, -1), dtype=float)
    powers = (wear / states) ** np.arange(1, FEATURES)
    return np.hstack([wear == states, powers * (wear < states)])


def wear_drift(matrix: Floats, features: Floats) -> Floats:
    """[wear, feature]: the mean change of each feature in one producing period."""
    gained = np.einsum("ij,jf->if", np.triu(matrix, 1), features)
    lost = np.append(leaving(matrix), 0)[:, None] * features
    return np.asarray(gained - lost)


def feature_names(scenario: Scenario) -> list[str]:
    states = scenario.wear_states
    if scenario.machine.life is not None:
        return ["failures", *(f"{power}the age at failure" for power in _POWERS)]
    if states <= FEATURES:
        return ["failures", *(f"moves to wear state {state} or worse" for state in range(states - 1, 0, -1))]
    return ["failures", *(f"the growth of {power}the wear" for power in _POWERS)]
