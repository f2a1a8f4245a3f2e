"""Whether a run was long enough for the buffer's restart levels to settle.

A line can keep to one group of levels for a million lives, and then move to another for good. A shorter run
looks steady, and nothing in it shows that. The exact chain of levels does.
"""

from ..model.formats import rough

# A move that takes so many lives on average has come within ten times as many, but once in 22,000 (e^10).
_TIMES_AS_LONG = 10


def unsettled(lives_run: int, lives_to_settle: float) -> list[str]:
    """A warning, or none."""
    if lives_run >= _TIMES_AS_LONG * lives_to_settle:
        return []
    return [
        f"The buffer's level at a restart takes about {rough(lives_to_settle)} lives to settle, and the run "
        f"had {lives_run:,}. So it shows the line's early years, not the long-run g that `evaluate` gives."
    ]
