"""Equal records count once in a likelihood, so that a million rows cost no more than their kinds."""

import numpy as np

from ..model.arrays import Floats, Ints


def distinct_pairs(first: Floats, second: Floats) -> tuple[Floats, Floats, Ints]:
    """The two halves of each distinct pair, in order; and which of them each given pair is."""
    order = np.lexsort([second, first])
    first = first[order]
    second = second[order]
    is_new = np.r_[True, (first[1:] != first[:-1]) | (second[1:] != second[:-1])]
    kinds = np.empty(order.size, dtype=np.int64)
    kinds[order] = np.cumsum(is_new) - 1
    return first[is_new], second[is_new], kinds
