"""Open any ROS bag and stream its serialised messages, accounting for every one.

Each storage file is opened on its own. Opening the folder would need `metadata.yaml`, and `rosbags`
then silently leaves out the topics whose QoS differs between that file and the storage. The
metadata only serves as a check.
"""

from __future__ import annotations

import re
import shutil
import sqlite3
import tempfile
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import yaml
from rosbags.interfaces import MessageDefinitionFormat
from rosbags.rosbag1 import Reader as Ros1Reader
from rosbags.rosbag2.storage_mcap import McapReader
from rosbags.rosbag2.storage_sqlite3 import Sqlite3Reader

from ...errors import InputError
from ...wire.topics import SCENARIO, SCENARIO_KEY
from . import salvage
from .salvage import DamageError, Message, zstd
from .sources import Source

_STORAGE_NAME = re.compile(r"\.(mcap|db3)(\.zstd?)?$|\.bag(\.active)?$", re.IGNORECASE)
_FORMATS: dict[bytes, tuple[Any, Callable[[Path], Iterator[Message]]]] = {
    salvage.MCAP_MAGIC: (McapReader, salvage.scan_mcap),
    salvage.SQLITE_MAGIC: (Sqlite3Reader, salvage.scan_sqlite),
    salvage.ROS1_MAGIC: (Ros1Reader, salvage.scan_ros1),
}


def is_bag(path: Path) -> bool:
    """Whether `path` should be read as a bag rather than as a table."""
    if path.is_dir() or path.name == "metadata.yaml" or _STORAGE_NAME.search(path.name):
        return True
    return _first_bytes(path).startswith((*_FORMATS, salvage.ZSTD_MAGIC))


class Bag:
    """A rosbag2 folder, a bare storage file, or ROS 1 bags.

    Use as a context manager. Trouble goes to `warnings`.
    """

    def __init__(self, path: Path) -> None:
        path = path.parent if path.name == "metadata.yaml" else path
        self.path = path / "bag" if (path / "bag").is_dir() and not _storage_files(path) else path
        self.warnings: list[str] = []
        self.topics: list[Source] = []
        #: filled in by `decode`, as are some of the warnings
        self.events: list[tuple[float, str]] = []
        self.dragging: list[float] = []
        self.is_ros1 = False
        self.scenario: str | None = None
        self._files: list[_File] = []
        self._cleanup = ExitStack()

    def __enter__(self) -> Bag:
        with ExitStack() as self._cleanup:
            paths = _storage_files(self.path) if self.path.is_dir() else [self.path]
            if not paths:
                raise InputError(
                    f"{self.path}: no .mcap, .db3 or .bag file in this folder; "
                    "name the bag's own folder"
                )
            for path in paths:
                self._open(path)
            if not self._files:
                raise InputError(
                    f"{self.path}: not a bag that can be read: {' '.join(self.warnings)}"
                )
            kinds = {file.magic == salvage.ROS1_MAGIC for file in self._files}
            if len(kinds) > 1:
                raise InputError(
                    f"{self.path}: holds both ROS 1 and ROS 2 bags; name the file to read"
                )
            self.is_ros1 = kinds.pop()
            counts: Counter[tuple[str, str]] = Counter()
            for file in self._files:
                counts.update(file.counts)
            self.topics = [Source(*key, count) for key, count in sorted(counts.items())]
            self._check_metadata(counts.total())
            self.scenario = self.scenario or self._first_scenario()
            self._cleanup = self._cleanup.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._cleanup.close()

    def messages(self, topics: Collection[Source]) -> Iterator[Message]:
        """The messages of `topics`, file by file."""
        wanted = {(topic.name, topic.type) for topic in topics}
        for file in self._files:
            yield from file.messages(wanted)

    def definition(self, topic: Source) -> str:
        """The text of the topic's message type with all that it uses, or nothing."""
        found = (file.definitions.get(topic.type) for file in self._files)
        return next(filter(None, found), "")

    def _first_scenario(self) -> str | None:
        """A recorder that was killed wrote no metadata, but began with the scenario."""
        own = [
            topic
            for topic in self.topics
            if (topic.name.rpartition("/")[2], topic.type) == SCENARIO and not self.is_ros1
        ]
        for *_, data in self.messages(own):
            return bytes(data[8:]).rstrip(b"\0").decode(errors="replace")  # after CDR's header
        return None

    def _open(self, path: Path) -> None:
        name = path.name
        if _first_bytes(path).startswith(salvage.ZSTD_MAGIC):
            path = self._decompress(path)
        elif any(path.with_name(name + ending).exists() for ending in ("-wal", "-journal")):
            path = self._recover_database(path)
        magic = next((magic for magic in _FORMATS if _first_bytes(path).startswith(magic)), None)
        if magic is None:
            cause = "is not MCAP, SQLite or a ROS 1 bag" if path.stat().st_size else "is empty"
            self.warnings.append(f"{name} {cause}.")
        else:
            self._files.append(
                self._cleanup.enter_context(closing(_File(path, name, magic, self.warnings)))
            )

    def _scratch_file(self) -> Path:
        return (
            Path(self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="patch_sliding_")))
            / "storage"
        )

    def _decompress(self, path: Path) -> Path:
        plain = self._scratch_file()
        with zstd.open(path) as source, plain.open("wb") as target:
            try:
                while block := source.read1(1 << 16):
                    target.write(block)
            except (EOFError, zstd.ZstdError):
                self.warnings.append(f"{path.name} could be decompressed only in part.")
        return plain

    def _recover_database(self, path: Path) -> Path:
        """A copy with its journal applied: a crash leaves the newest messages there, where
        `rosbags` does not look.
        """
        copy = self._scratch_file()
        for ending in ("", "-wal", "-journal"):
            if path.with_name(path.name + ending).exists():
                shutil.copyfile(
                    path.with_name(path.name + ending), copy.with_name(copy.name + ending)
                )
        try:
            with closing(sqlite3.connect(copy)) as database:
                database.execute("PRAGMA journal_mode = DELETE")
        except sqlite3.Error as error:
            self.warnings.append(f"The journal of {path.name} could not be applied ({error}).")
        return copy

    def _check_metadata(self, found: int) -> None:
        if not self.path.is_dir() or self.is_ros1:
            return
        try:
            metadata = yaml.safe_load((self.path / "metadata.yaml").read_bytes())[
                "rosbag2_bagfile_information"
            ]
            expected = int(metadata["message_count"])
            listed = [Path(file).name for file in metadata["relative_file_paths"]]
            self.scenario = dict(metadata.get("custom_data") or {}).get(SCENARIO_KEY)
        except (OSError, yaml.YAMLError, LookupError, TypeError, ValueError, RecursionError):
            self.warnings.append(
                "The bag has no readable metadata.yaml, so the recording may have been cut off."
            )
            return
        present = [file.name for file in self._files]
        if missing := [
            name for name in listed if not any(file.startswith(name) for file in present)
        ]:
            self.warnings.append(f"Listed in metadata.yaml but missing: {', '.join(missing)}.")
        if found != expected:
            self.warnings.append(
                f"metadata.yaml counts {expected} messages, but {found} were found."
            )


class _File:
    """One storage file: read through `rosbags` while that works, and scanned from the front when it
    does not.
    """

    def __init__(self, path: Path, name: str, magic: bytes, warnings: list[str]) -> None:
        self.path, self.name, self.magic, self._warnings = path, name, magic, warnings
        self.counts: Counter[tuple[str, str]] = Counter()
        self.definitions: dict[str, str] = {}
        reader_class, self._scanner = _FORMATS[magic]
        self._reader = reader_class(path)
        try:
            self._reader.open()
        except PermissionError:
            raise
        except Exception:  # Damage surfaces as almost any kind of error.
            self._reader = None
            self.counts.update(message[:2] for message in self._scan())
        else:
            for connection in self._reader.connections:
                self.counts[connection.topic, connection.msgtype] += connection.msgcount
                if connection.msgdef.format == MessageDefinitionFormat.MSG:
                    self.definitions[connection.msgtype] = connection.msgdef.data

    def close(self) -> None:
        if self._reader is not None:
            self._reader.close()

    def messages(self, wanted: set[tuple[str, str]]) -> Iterator[Message]:
        expected = sum(self.counts[key] for key in wanted)
        read = 0
        if not expected:
            return
        if self._reader is not None:
            connections = [
                each for each in self._reader.connections if (each.topic, each.msgtype) in wanted
            ]
            seen: Counter[int] = Counter()
            try:
                for connection, received, data in self._reader.messages(connections):
                    read += 1
                    seen[connection.id] += 1
                    yield connection.topic, connection.msgtype, received, data
            except Exception:  # as above; the scan goes on from here
                pass
            if read == expected:
                return
            skip: Counter[tuple[str, str]] = Counter()
            for connection in connections:
                skip[connection.topic, connection.msgtype] += seen[connection.id]
        else:
            skip = Counter()
        for message in self._scan():
            if skip[key := message[:2]]:
                skip[key] -= 1
            elif key in wanted:
                read += 1
                yield message
        if read < expected:
            self._warnings.append(
                f"{self.name}: {expected - read} of {expected} messages could not be read."
            )

    def _scan(self) -> Iterator[Message]:
        try:
            yield from self._scanner(self.path)
        except DamageError as damage:
            warning = f"{self.name} {damage}; it was read as far as it goes."
            if warning not in self._warnings:
                self._warnings.append(warning)


def _first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(16)


def _storage_files(folder: Path) -> list[Path]:
    """In recording order, `_2` before `_10`.

    A file that is there both plain and compressed counts once.
    """
    files = {
        path for path in folder.iterdir() if _STORAGE_NAME.search(path.name) and path.is_file()
    }
    files = {
        path
        for path in files
        if path.with_suffix("") not in files and not path.name.startswith("._")
    }
    return sorted(
        files, key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.name)
    )
