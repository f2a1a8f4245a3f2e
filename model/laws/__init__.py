"""Laws of durations in whole periods.

A new law is a subclass of `Law` or `RoundedUp`, and an entry in `reading.LAWS`.
"""

from .law import Law
from .reading import LAWS, as_law, law_from_keys
from .rounded_up import Gamma, Lognormal, RoundedUp, Weibull
from .whole import Discrete, Fixed, Geometric

__all__ = [
    "LAWS",
    "Discrete",
    "Fixed",
    "Gamma",
    "Geometric",
    "Law",
    "Lognormal",
    "RoundedUp",
    "Weibull",
    "as_law",
    "law_from_keys",
]
