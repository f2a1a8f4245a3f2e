"""The package's public names, each imported when a command first uses it.

`import wearline` would do the same, but editors and mypy cannot follow it in a clone with another name.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .. import *  # noqa: F403
    from .. import __version__ as __version__
else:

    def __getattr__(name: str) -> object:
        return getattr(import_module("..", __package__), name)
