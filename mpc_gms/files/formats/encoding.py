"""Bytes to text, whichever encoding saved them."""

import codecs
import re

from mpc_gms.model.base import InputError

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_CODE_PAGES = [
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp850", "mac_roman", "cp932", "cp949", "cp950", "gb18030"),
]
_WESTERN_LETTERS = "àáâãäåæçèéêëíîïñòóôõöøùúûüß"
_WESTERN_SIGNS = "\xa0€£°²©®·\u2013\u2014\u2018\u2019\u201c\u201d"
_WESTERN = set(_WESTERN_LETTERS + _WESTERN_LETTERS.upper() + _WESTERN_SIGNS)
_SAMPLE_BYTES = 65_536
_MIXED = "UTF-8 and cp1252"
_STRAY = re.compile("[\udc80-\udcff]+")


def decode(data: bytes, source: str) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    stated = _stated_encoding(data)
    encoding = stated or "UTF-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if stated:
            raise InputError(
                f"{source} is marked as {stated} but is damaged or cut short at byte "
                f"{error.start}; export it again"
            ) from None
        if _is_mostly_utf8(data):
            encoding, text = _MIXED, _STRAY.sub(_as_western, data.decode(errors="surrogateescape"))
        else:
            encoding = _code_page(data)
            text = data.decode(encoding, errors="replace")
    # Joined files repeat the byte-order mark, and old Windows tools end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    binary = re.search(r"[\x00-\x08]|\A%PDF", text[:_SAMPLE_BYTES]) or re.search("\0", text)
    if binary:
        line = text.count("\n", 0, binary.start()) + 1
        raise InputError(
            f"{source} is neither text nor a workbook (line {line} holds {binary[0]!r}); "
            "save it as CSV or xlsx"
        )
    return text, encoding


def doubts_about(encoding: str) -> tuple[str, ...]:
    """A note for the user, if the encoding had to be inferred."""
    if encoding.startswith("UTF") and encoding != _MIXED:
        return ()
    return (f"read as {encoding} text; if names look wrong, save it as UTF-8",)


def _is_mostly_utf8(data: bytes) -> bool:
    """One line pasted in from elsewhere must not garble all the others."""
    lines = [line for line in data[: 16 * _SAMPLE_BYTES].splitlines() if not line.isascii()]
    sound = sum("\ufffd" not in line.decode(errors="replace") for line in lines)
    return 2 * sound >= len(lines) > 0


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _stated_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each digit and separator.
    sample = data[:_SAMPLE_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if abs(even - odd) > len(sample) / 4:
        return "UTF-16-BE" if even > odd else "UTF-16-LE"
    return None


def _code_page(data: bytes) -> str:
    """Only lines with letters outside ASCII are evidence; digits would drown them."""
    lines = [line for line in data[:_SAMPLE_BYTES].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:200])
    # Statistics do badly on one or two words, so the commonest case is recognised outright.
    runs = re.findall(r"[^\x00-\x7f]+", sample.decode("cp1252", errors="replace"))
    if all(len(run) <= 3 and set(run) <= _WESTERN for run in runs):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
