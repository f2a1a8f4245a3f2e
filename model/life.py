"""A life law as wear: the state is the machine's age, in producing periods."""

import numpy as np

from .arrays import Floats
from .errors import InputError
from .laws import Law
from .limits import MAX_AGES

# A life law is cut at the age that so few machines outlive. That moves g by about as much, relatively.
NEGLIGIBLE_SURVIVAL = 1e-12


def checked_life(life: Law) -> Law:
    if life.survival(0) < 1:
        raise InputError("this law can give 0, but a machine produces for 1 period or more. Start it at 1.")
    if life.survival(MAX_AGES) > NEGLIGIBLE_SURVIVAL:
        raise InputError(
            f"a machine can reach an age of {count_ages(life):,} periods under this law, and the limit is "
            f"{MAX_AGES:,}. Lengthen the period, for example from an hour to a day."
        )
    return life


def count_ages(life: Law) -> int:
    """The number of ages, from 0 up, at which a machine may still work."""
    return int(life.inverse_survival(NEGLIGIBLE_SURVIVAL))


def hazards(life: Law) -> Floats:
    """P(life = i + 1 | life > i) for each age i. The last age fails for sure."""
    survival = life.survival(np.arange(count_ages(life)))
    a_period_later = np.append(survival[1:], 0.0)
    return np.asarray(np.clip((survival - a_period_later) / survival, 0, 1))
