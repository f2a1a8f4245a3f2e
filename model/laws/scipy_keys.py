"""scipy's distributions as the keys of a scenario, and back. Different laws never share their keys."""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import stats

from ..checked import as_number
from ..errors import InputError
from .law import LONGEST_DRAW, Law
from .rounded_up import NEGLIGIBLE

_PREFIX = "scipy.stats."
_HISTOGRAM = "rv_histogram"
_UNSAVED = "unsaved"
_NO_END = "inf"  # A truncated law may have no upper end, and JSON has no infinity.
_LONGEST_TABLE = 50_000  # periods; about a megabyte of text


def keys_of(distribution: Any, law: Law) -> dict[str, Any]:
    """By scipy's name and parameters if it has them, else as a table, else by a mere fingerprint."""
    return _named_keys(distribution) or _table_keys(law) or _fingerprint_keys(law)


def parameters_of(frozen: Any) -> dict[str, Any]:
    """The arguments with which a distribution was frozen, by name."""
    shapes = (frozen.dist.shapes or "").replace(",", " ").split()
    return dict(zip([*shapes, "loc", "scale"], frozen.args, strict=False)) | dict(frozen.kwds)


def _named_keys(distribution: Any) -> dict[str, Any] | None:
    family = getattr(distribution, "dist", None)
    if family is None:
        return None
    name = family.name
    parameters = parameters_of(distribution)
    if hasattr(family, "xk"):
        parameters |= {"values": family.xk, "probabilities": family.pk}
    elif type(family) is stats.rv_histogram:
        name = _HISTOGRAM
        heights, edges = family._histogram  # type: ignore[attr-defined]
        is_density = family._density in (None, True)  # type: ignore[attr-defined]
        parameters |= {"densities" if is_density else "counts": heights, "edges": edges}
    elif not _is_scipys_own(family):
        return None
    return {"law": _PREFIX + name} | {key: _as_written(value) for key, value in parameters.items()}


def _as_written(value: Any) -> Any:
    plain = np.asarray(value).tolist()
    return _NO_END if plain == np.inf else plain


def _is_scipys_own(family: Any) -> bool:
    """A user's own family may bear any name."""
    namesake: Any = getattr(stats, family.name, None)
    return type(namesake) is type(family) and (namesake.a, namesake.b) == (family.a, family.b)


def _table_keys(law: Law) -> dict[str, Any] | None:
    if law.survival(_LONGEST_TABLE) > NEGLIGIBLE:
        return None
    chances = law.mass(np.arange(int(law.inverse_survival(NEGLIGIBLE)) + 1))
    periods = np.flatnonzero(chances)
    return {"law": "discrete", "periods": periods.tolist(), "probabilities": chances[periods].tolist()}


def _fingerprint_keys(law: Law) -> dict[str, Any]:
    far_periods = np.geomspace(_LONGEST_TABLE, LONGEST_DRAW, 1000).round()
    figures: list[Any] = [
        law.survival(np.arange(_LONGEST_TABLE)),
        law.survival(far_periods),
        law.mean_periods,
    ]
    digest = hashlib.sha256(np.hstack(figures).tobytes())
    return {"law": _PREFIX + _UNSAVED, "fingerprint": digest.hexdigest()}


def distribution_from_keys(keys: Mapping[str, Any]) -> Any:
    """The reverse of `keys_of`, so that a saved scenario opens again."""
    name = keys["law"].removeprefix(_PREFIX)
    if name == _UNSAVED:
        raise InputError(
            "this law was an object of scipy's that has no name, and too long a tail for a table, so it "
            'could not be saved. Give the object again, or name a law, as in "scipy.stats.lognorm".',
            "law",
        )
    parameters = {key: _as_numbers(value) for key, value in keys.items() if key != "law"}
    try:
        family = _family(name, parameters)
        return family(**parameters)
    except InputError:
        raise
    except (TypeError, KeyError):
        raise InputError(
            f"these are not the parameters of {keys['law']}. Use scipy's names for them."
        ) from None
    except ValueError as error:
        raise InputError(f"scipy refuses these parameters: {error}") from None


def _family(name: str, parameters: dict[str, Any]) -> Any:
    """Takes out of `parameters` those that make the family itself."""
    if "values" in parameters:
        table = (parameters.pop("values"), parameters.pop("probabilities"))
        return stats.rv_discrete(name=name, values=table)
    if name == _HISTOGRAM:
        is_density = "densities" in parameters
        heights = parameters.pop("densities" if is_density else "counts")
        if np.min(heights) < 0 or not np.sum(heights) > 0 or np.any(np.diff(parameters["edges"]) <= 0):
            raise InputError("a histogram needs rising edges, and heights of 0 or more, not all 0.")
        return stats.rv_histogram((heights, parameters.pop("edges")), density=is_density)
    family = getattr(stats, name, None)
    if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        raise InputError(
            f"{_PREFIX + name!r:.60} is not one of scipy's own laws. Write it as a discrete one.", "law"
        )
    return family


def _as_numbers(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [as_number(item) for item in value]
    return np.inf if value in (_NO_END, np.inf) else as_number(value)
