"""Text from the bytes of a table, in whatever encoding it was saved."""

import codecs
from collections.abc import Collection

from manypeaks._errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 936, 949, 950, 874, 850, 437)
_ENCODINGS = (*(f"cp{page}" for page in _CODE_PAGES), "mac_roman")
_SAMPLE_BYTES = 20_000


def decode(data: bytes, expected: Collection[str]) -> tuple[str, str]:
    """The text and its encoding's name. `expected` words, such as headings, help to choose."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "")
    sample = data[:_SAMPLE_BYTES]
    if not encoding and sample.count(0) > len(sample) / 4:
        encoding = "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8", "replace" if encoding else "strict")
    except UnicodeDecodeError:
        encoding = _code_page(sample, expected)
        text = data.decode(encoding, "replace")
    if "\0" in text[:_SAMPLE_BYTES].rstrip("\0"):
        raise InputError("It is not a table in text. Save it as CSV or as .xlsx.")
    name = (encoding or "utf-8").removesuffix("-sig").removesuffix("-le").removesuffix("-be")
    return text, name.upper().replace("CP", "code page ")


def _code_page(sample: bytes, expected: Collection[str]) -> str:
    """A few accents fit many code pages, so the commonest is taken unless it reads as nonsense."""
    from charset_normalizer import from_bytes

    unusual = b"\n".join(line for line in sample.splitlines() if not line.isascii())
    words = [word.casefold() for word in expected if not word.isascii()]
    counts = [
        sum(word in unusual.decode(each, "replace").casefold() for word in words)
        for each in _ENCODINGS
    ]
    if max(counts):
        return _ENCODINGS[counts.index(max(counts))]
    matches = from_bytes(unusual, cp_isolation=list(_ENCODINGS))
    best = matches.best()
    if best is None or any("cp1252" in each.could_be_from_charset for each in matches):
        return "cp1252"
    return best.encoding
