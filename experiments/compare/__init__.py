"""`compare`: the differences in cost between policies."""

from .comparing import compare
from .result import Comparison, Contender

__all__ = ["Comparison", "Contender", "compare"]
