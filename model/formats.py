"""How a figure is written, in a message and in a report alike."""

import math
import re
from collections.abc import Sequence


def number(value: float) -> str:
    """Seven significant digits, and at most six decimals. Very large or small figures get an exponent."""
    size = abs(value)
    if size == 0:
        return "0"
    if not math.isfinite(value):
        return f"{value:g}"
    if size < 1e-4:
        return f"{value:.3e}"
    if size >= 1e9:
        return f"{value:.6e}"
    whole_digits = 1 + max(0, int(math.log10(size)))
    return f"{value:,.{max(0, 7 - whole_digits)}f}"


def in_full(value: float) -> str:
    """Seven significant digits, however small the figure is: for one that a reader may copy or check."""
    return f"{value:#.7g}" if 0 < abs(value) < 1 else number(value)


def rough(value: float) -> str:
    """A width or a bound, to two significant digits."""
    rounded = float(f"{value:.2g}")
    return f"{rounded:,g}"


def percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def capitalised(text: str) -> str:
    """As a heading or a label. The symbol g stays small."""
    return text if re.match(r"g\b", text) else text[:1].upper() + text[1:]


def listed(words: Sequence[str], last: str = "and") -> str:
    """Such as "3, 8 and 12"."""
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} {last} {words[-1]}"


def counted(count: int, thing: str) -> str:
    """Such as "1 row" or "2,000 rows"."""
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
