"""MCAP storage for rosbags' writer that can be flushed, which its own cannot."""

import os
from pathlib import Path
from typing import Any

from mcap.writer import CompressionType, Writer
from rosbags.interfaces import Connection


class McapStorage:
    """It follows the `StorageWriter` protocol of rosbags."""

    def __init__(self, path: Path, compression: Any) -> None:
        self.path = path / f"{path.name}.mcap"
        self._file = self.path.open("xb")
        self._writer = Writer(self._file, compression=CompressionType.NONE)
        self._writer.start(profile="ros2")
        self._schemas: dict[str, int] = {}
        self._channels: dict[int, int] = {}

    def add_msgtype(self, connection: Connection) -> None:
        self._schemas[connection.msgtype] = self._writer.register_schema(
            connection.msgtype, "ros2msg", connection.msgdef.data.encode()
        )

    def add_connection(self, connection: Connection, offered_qos_profiles: str) -> None:
        metadata = {"offered_qos_profiles": offered_qos_profiles}
        self._channels[connection.id] = self._writer.register_channel(
            connection.topic, "cdr", self._schemas[connection.msgtype], metadata
        )

    def write(self, connection: Connection, timestamp: int, data: bytes | memoryview) -> None:
        self._writer.add_message(self._channels[connection.id], timestamp, bytes(data), timestamp)

    def flush(self) -> None:
        """Put all that was written on the disk, where it outlasts a crash."""
        self._writer.flush()
        os.fsync(self._file.fileno())

    def close(self, version: int, metadata: str) -> None:
        self._writer.add_metadata("rosbag2", {"serialized_metadata": metadata})
        self._writer.finish()
        self._file.close()

    def abort(self) -> None:
        self._file.close()
