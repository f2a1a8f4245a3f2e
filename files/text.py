"""Text from a file, in whatever encoding and with whatever line ends it was saved."""

import codecs
import re
import stat
from pathlib import Path

from ..model.errors import InputError, warn

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Commonest first: a few letters often fit several of them equally well.
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1253", "cp1254")
_BINARY_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF-", b"\x1f\x8b", b"\x89PNG", b"\xff\xd8\xff")
_SAMPLE = 4096


def read_text(path: Path, *, max_bytes: int, encoding: str | None = None) -> str:
    """The file's text, with every line ending in a newline. Warns if a code page had to be guessed."""
    text, guess = decode(read_bytes(path, max_bytes=max_bytes), str(path), encoding)
    if guess:
        warn(f"{path} is not UTF-8, and was read as {guess}. If letters look wrong, save it as UTF-8.")
    return text


def read_bytes(path: Path, *, max_bytes: int) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            problem = "this is a folder. Name a file inside it."
        elif not stat.S_ISREG(status.st_mode):
            problem = "this is a device or a pipe. Save the content as an ordinary file, and name that."
        elif status.st_size > max_bytes:
            problem = (
                f"the file has {status.st_size:,} bytes, and the limit is {max_bytes:,}. "
                "Check that it is the right file, or save only the part that is needed."
            )
        else:
            return path.read_bytes()
    except FileNotFoundError:
        problem = "there is no such file. Check the path."
    except (OSError, ValueError) as error:
        problem = f"cannot be read ({getattr(error, 'strerror', error)}). Check the path and its permissions."
    raise InputError(problem, source=str(path))


def decode(content: bytes, source: str, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and the name of its encoding if that is a guess."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(content)
    guess = None
    if content.startswith(_BINARY_STARTS) or (not known and _is_binary(content[:_SAMPLE])):
        raise InputError("this is not a text file. Save it as plain text, in UTF-8.", source=source)
    try:
        text = content.decode(known or "utf-8")
    except LookupError:
        raise InputError(
            f"'{known}' is not an encoding. Name one such as utf-8 or cp1252.", "encoding", source
        ) from None
    except UnicodeError as error:
        if known and (encoding or known != "utf-8"):
            raise InputError(
                f"byte {getattr(error, 'start', 0):,} is not valid {known}. "
                "Name the right encoding, or save the file again as UTF-8.",
                source=source,
            ) from None
        text, guess = _guess(content)
    # Old exports pad with NULs, and end with Ctrl-Z.
    text = text.removeprefix("\ufeff").replace("\0", "").removesuffix("\x1a")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith("```") and text.rstrip().endswith("\n```"):  # Copied with its Markdown fence.
        text = text[text.index("\n") : text.rindex("```")]
    return text, guess


def _unmarked_utf16(content: bytes) -> str | None:
    """Digits and separators leave every second byte zero."""
    even = content[:_SAMPLE:2]
    odd = content[1:_SAMPLE:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) < len(even) / 10:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and odd.count(0) < len(odd) / 10:
        return "utf-16-be"
    return None


def _is_binary(sample: bytes) -> bool:
    """Random bytes are a tenth control characters, and text has next to none."""
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]", sample))
    return controls > len(sample) / 50 or sample.count(0) > len(sample) / 2


def _guess(content: bytes) -> tuple[str, str]:
    """The text, and the name of the encoding that it seems to have."""
    from charset_normalizer import from_bytes  # Slow to load, and seldom needed.

    sample = b"\n".join([line[:_SAMPLE] for line in content.splitlines() if not line.isascii()][:200])
    as_utf8 = sample.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    mostly_utf8 = len(re.findall(r"[^\0-\x7f]", as_utf8)) >= 2 * broken
    if mostly_utf8:
        escaped = content.decode("utf-8", "surrogateescape")
        letters = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
        return escaped.translate(letters), "UTF-8 mixed with cp1252"

    def disorder(page: str) -> float:
        match = from_bytes(sample, cp_isolation=[page], threshold=1.0).best()
        return 2.0 if match is None else round(match.chaos, 1)

    # Latin alphabets have their accents one or two at a time, among plain letters.
    latin = not re.search(rb"[\x80-\xff]{4}", sample)
    page = min(_CODE_PAGES[:2] if latin else _CODE_PAGES, key=disorder)
    # Bytes that the page lacks stay distinct, so that two names never become one.
    return content.decode(page, "backslashreplace"), page
