"""Reading a user's text file."""

import os
from pathlib import Path

from ..errors import InputError


class EncodingError(InputError):
    """A file's bytes are not text in the encoding that it is read in."""


def read_text(
    path: str | os.PathLike[str], encoding: str | None = None, max_bytes: int = 2**20
) -> str:
    """A file's text with ``\\n`` line ends. Without an `encoding` it must be UTF-8.

    Raises `InputError` for a file that is too large or is not such text.
    """
    with Path(path).open("rb") as file:
        data = file.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise InputError(
            f"{path}: larger than the limit of {max_bytes / 2**20:g} MiB; is it the right file?"
        )
    encoding = encoding or "UTF-8"
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f'"{encoding}" is not an encoding; name one such as cp1252') from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise EncodingError(
            f"{path}: line {line}: not {encoding} text (byte 0x{data[error.start]:02x}); "
            "save it as UTF-8"
        ) from None
    if "\0" in text:
        raise EncodingError(f"{path}: not {encoding} text (it has zero bytes); save it as UTF-8")
    return text.removeprefix("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
