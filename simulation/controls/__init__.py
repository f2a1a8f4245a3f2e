"""Control variates: sums that measure a batch's luck, and whose mean is 0 by the scenario alone."""

from .luck import Controls
from .sums import Draw, Phase, Stay

__all__ = ["Controls", "Draw", "Phase", "Stay"]
