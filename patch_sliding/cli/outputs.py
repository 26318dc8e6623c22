"""Where a command may write, and keeping what was there."""

import filecmp
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from ..errors import InputError


def check_output(option: str, output: Path, inputs: Iterable[Path | None]) -> None:
    """Refuse to write over an input, under any of its names, or into a bag."""
    if output.is_dir():
        raise InputError(f"{option} {output}: is a folder; name a file")
    for source in filter(None, inputs) if output.exists() else ():
        if source.is_file() and output.samefile(source):
            raise InputError(
                f"{option} {output}: is an input, and is never overwritten; name another file"
            )
    check_outside_bags(option, output)


def check_outside_bags(option: str, output: Path) -> None:
    """Refuse a path that is a bag's file, or lies anywhere in a rosbag2's folder."""
    path = output.resolve()
    bag = next(filter(_is_bag_folder, (path, *path.parents)), None)
    if bag or _is_storage(path):
        raise InputError(
            f"{option} {output}: belongs to the bag {bag or path}, which is never overwritten or "
            "added to; name a place outside it"
        )


def _is_bag_folder(folder: Path) -> bool:
    """One that was never finished has no metadata, but files that are named after it."""
    try:
        own = re.compile(rf"{re.escape(folder.name)}(_\d+)?\.(mcap|db3)(\.zstd?)?")
        if (metadata := folder / "metadata.yaml").is_file():
            with metadata.open("rb") as file:
                if b"rosbag2_bagfile_information" in file.read(4096):
                    return True
        return any(own.fullmatch(name) for name in os.listdir(folder))
    except OSError:
        return False


def _is_storage(file: Path) -> bool:
    if not file.is_file() or file.name == "metadata.yaml":
        return False
    from ..analysis.logs.bag import is_bag

    return is_bag(file)


@contextmanager
def keeping_old(path: Path, kept: dict[Path, Path]) -> Iterator[None]:
    """For a block that writes `path`. A file that is there moves to a name that `kept` gains.

    It comes back if the block fails, and is dropped only if the new file is the same.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    if not os.path.lexists(path):
        yield
        return
    names = (path.with_name(f"{path.stem}.old{number}{path.suffix}") for number in count(1))
    old = path.rename(next(name for name in names if not os.path.lexists(name)))
    try:
        yield
    except BaseException:
        old.replace(path)
        raise
    if old.is_file() and not old.is_symlink() and filecmp.cmp(old, path, shallow=False):
        old.unlink()
    else:
        kept[path] = old


def kept_lines(kept: dict[Path, Path]) -> list[str]:
    """For the summary."""
    return [f"Kept the earlier {path.name} as {old}." for path, old in kept.items()]
