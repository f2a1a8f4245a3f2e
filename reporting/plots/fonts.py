"""Fonts for labels in a script that the usual font lacks, such as Chinese or Japanese."""

from collections.abc import Iterator
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from ...model.errors import warn

_USUAL_FONT = "DejaVu Sans"  # It comes with matplotlib.
_MOST_CHARACTERS_NAMED = 12


def find_fonts_for_labels(figure: Figure) -> None:
    """Give each label fonts that have all its characters. Warns of any character that no font has."""
    for ax in figure.axes:
        # This fills in the text of the ticks' labels.
        ax.get_xticklabels()
        ax.get_yticklabels()
    labels = [label for label in figure.findobj(Text) if not label.get_text().isascii()]
    characters = frozenset(c for label in labels for c in label.get_text() if c.isprintable())
    if not characters:
        return
    families, missing = _fonts_with(characters)
    for label in labels:
        # A later font is used only for a character that the earlier ones lack, so the user's own holds.
        label.set_fontfamily(list(dict.fromkeys([*label.get_fontfamily(), *families])))
    if missing:
        named = "".join(sorted(missing)[:_MOST_CHARACTERS_NAMED])
        warn(
            f"No font on this computer has {named}, so plots show boxes in their place. Install a font "
            "that has them, such as Noto Sans CJK for Chinese, Japanese or Korean."
        )


@cache
def _fonts_with(characters: frozenset[str]) -> tuple[list[str], set[str]]:
    """The families to try in turn, and the characters that none of them has."""
    families = []
    missing = set(characters)
    for path in _font_files():
        try:
            font = FT2Font(path)
            found = {c for c in missing if font.get_char_index(ord(c))}
            # A "last resort" font has a box for every character.
            if not found or "lastresort" in font.family_name.replace(" ", "").lower():
                continue
            font_manager.fontManager.addfont(path)
        except (OSError, RuntimeError):  # a damaged font, or one of bitmaps only
            continue
        families.append(font.family_name)
        missing -= found
        if not missing:
            break
    return families, missing


def _font_files() -> Iterator[str]:
    yield str(font_manager.findfont(_USUAL_FONT))
    yield from sorted(entry.fname for entry in font_manager.fontManager.ttflist if entry.style == "normal")
    yield from sorted(font_manager.findSystemFonts())  # matplotlib's list lacks those installed after it.
