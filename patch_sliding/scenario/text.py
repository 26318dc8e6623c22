"""Reading text as people save it."""

import math
import os
import re
from pathlib import Path

from charset_normalizer import from_bytes

from ..errors import InputError

#: Text that is not Unicode is read as this. The common code pages spell numbers and keys alike.
CODE_PAGE = "cp1252"

_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", CODE_PAGE, "latin_1"]


def read_text(
    path: str | os.PathLike[str], encoding: str | None = None, max_bytes: int = 2**20
) -> str:
    """A file's text with ``\\n`` line ends.

    Raises `InputError` for one that is too large or is not text.
    """
    return decode_file(path, encoding, max_bytes)[0]


def decode_file(
    path: str | os.PathLike[str], encoding: str | None = None, max_bytes: int = 2**20
) -> tuple[str, str]:
    """`read_text`, and the encoding that it used."""
    with Path(path).open("rb") as file:
        data = file.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise InputError(
            f"{path}: larger than the limit of {max_bytes / 2**20:g} MiB; is it the right file?"
        )
    match = from_bytes(
        data, cp_isolation=[encoding] if encoding else _ENCODINGS, threshold=math.inf
    ).best()
    if match is None or "\0" in (text := str(match)):
        raise InputError(
            f"{path}: not a text file, or not in {encoding or 'a known encoding'}; save it as UTF-8"
        )
    text = re.sub("[\x80-\x9f]", "\ufffd", text)  # YAML refuses these, even in a comment.
    return text.rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), match.encoding
