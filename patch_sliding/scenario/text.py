"""Reading text as people save it."""

import codecs
import os

FALLBACK_ENCODING = "cp1252"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def detect_encoding(data: bytes) -> str:
    """The encoding of a text that is mostly ASCII.

    Anything that is neither marked nor Unicode is read as Windows-1252. That is safe for numbers,
    keys and units, which the common code pages spell alike.
    """
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:1024]
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) // 4:
        return "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return FALLBACK_ENCODING
    return "utf-8"


def read_text(
    path: str | os.PathLike[str], encoding: str | None = None, max_bytes: int = 2**20
) -> str:
    """A file's text with ``\\n`` line ends.

    Raises `ValueError` for one that is too large or is not text.
    """
    return decode_file(path, encoding, max_bytes)[0]


def decode_file(
    path: str | os.PathLike[str], encoding: str | None, max_bytes: int
) -> tuple[str, str]:
    """`read_text`, and the encoding that it used."""
    with open(path, "rb") as file:
        data = (
            b""
            if (large := os.fstat(file.fileno()).st_size > max_bytes)
            else file.read(max_bytes + 1)
        )
    if large or len(data) > max_bytes:
        raise ValueError(
            f"{path}: larger than the limit of {max_bytes / 2**20:g} MiB; is it the right file?"
        )
    encoding = encoding or detect_encoding(data)
    try:
        text = data.decode(
            encoding, errors="replace" if encoding == FALLBACK_ENCODING else "strict"
        )
    except (UnicodeDecodeError, LookupError) as error:
        raise ValueError(
            f"{path}: cannot be read as {encoding} ({error}); save it as UTF-8"
        ) from None
    if "\0" in text:
        raise ValueError(f"{path}: not a text file; is it the right one?")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), encoding
