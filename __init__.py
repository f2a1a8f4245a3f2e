"""When to order the spare part for a wearing machine that feeds a buffer.

>>> import wearline
>>> wearline.solve(wearline.load("paper")).control_limits
(2, 2, 1, 0, 0)
"""

import lazy_loader as _lazy_loader

# Each name in __init__.pyi is imported when it is first used, so a command loads only what it needs.
_public_name, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import version

        return version("wearline")
    return _public_name(name)
