"""Running nodes as child processes, in a ROS domain of their own, so that none outlives its parent.

Needs no ROS.
"""

import contextlib
import ctypes
import json
import os
import random
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import IO

from ..mock.natnet_server import LOOPBACK
from .node_set import ENVIRONMENT, LOCAL_ONLY, NodeSpec

_PR_SET_PDEATHSIG = 1
_GRACE = 10.0  # s from SIGTERM to SIGKILL
_DOMAINS = range(1, 101)  # above these, DDS's ports run into those that Linux hands out
_WAYS_OUT = ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER")


def is_on_loopback() -> bool:
    """Whether the environment keeps ROS's discovery on this machine already."""
    return _local_only().items() <= os.environ.items() and not any(map(os.environ.get, _WAYS_OUT))


def export_line() -> str:
    """What another shell runs to join this process's domain, on this machine alone."""
    values = {"ROS_DOMAIN_ID": os.environ.get("ROS_DOMAIN_ID", "0"), **_local_only()}
    pairs = " ".join(f"{name}={value}" for name, value in values.items())
    return f"export {pairs}; unset {' '.join(_WAYS_OUT)}"


@contextlib.contextmanager
def loopback_only() -> Iterator[None]:
    """Keeps this process and its children on this machine, and then restores the environment."""
    before = dict(os.environ)
    os.environ.update(_local_only())
    for name in _WAYS_OUT:
        os.environ.pop(name, None)
    try:
        yield
    finally:
        os.environ.clear()
        os.environ.update(before)


def _local_only() -> dict[str, str]:
    is_humble = os.environ.get("ROS_DISTRO") == "humble"
    return LOCAL_ONLY | ({"ROS_LOCALHOST_ONLY": "1"} if is_humble else {})


@contextlib.contextmanager
def private_domain() -> Iterator[int]:
    """Points this process and its children at an unused domain on this machine alone, and yields
    its id.

    The claim is a socket on the domain's last port, so it ends with the process however that ends.
    """
    for domain in random.sample(_DOMAINS, len(_DOMAINS)):
        first_port = 7400 + 250 * domain
        with _udp() as claim:
            try:
                claim.bind((LOOPBACK, first_port + 249))
                with _udp() as first_participant:
                    first_participant.bind((LOOPBACK, first_port + 10))
            except OSError:
                continue
            if str(domain) == os.environ.get("ROS_DOMAIN_ID"):
                continue
            with loopback_only():
                os.environ["ROS_DOMAIN_ID"] = str(domain)
                yield domain
            return
    raise OSError("every ROS domain from 1 to 100 is in use on this machine; stop some nodes")


class Processes:
    """Stops what it has started, as a context manager.

    Use it from the main thread: children die with their thread.
    """

    def __init__(self, namespace: str) -> None:
        self.namespace = namespace
        self.children: dict[str, subprocess.Popen[bytes]] = {}
        self._logs: dict[str, IO[bytes]] = {}
        self._files = contextlib.ExitStack()

    def __enter__(self) -> "Processes":
        return self

    def __exit__(self, *_: object) -> None:
        with self._files:
            self.stop()

    def start(self, node: NodeSpec, program: Sequence[str] = ()) -> None:
        """`program` gives Python something else to run than the node's own module."""
        command = [sys.executable, *(program or ("-m", f"patch_sliding.nodes.{node.name}"))]
        command += ["--ros-args", "--disable-external-lib-logs", "-r", f"__ns:={self.namespace}"]
        for name, value in node.parameters.items():
            command += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
        for old, new in node.remappings.items():
            command += ["-r", f"{old}:={new}"]
        log = self._logs[node.name] = self._files.enter_context(tempfile.TemporaryFile("a+b"))  # noqa: SIM115
        self.children[node.name] = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            cwd=os.sep,  # The checkout would hide the generated messages.
            env={**os.environ, **ENVIRONMENT},
            # Ctrl-C goes to the parent alone, which knows the order to stop in
            start_new_session=True,
            preexec_fn=_die_with_parent(),
        )

    def output(self, name: str) -> str:
        self._logs[name].seek(0)
        return self._logs[name].read().decode(errors="replace")

    def last_words(self, name: str) -> str:
        return self.output(name).strip().rpartition("\n")[2]

    def exit_codes(self) -> Mapping[str, int]:
        """Of those that have ended."""
        return {
            name: code
            for name, child in self.children.items()
            if (code := child.poll()) is not None
        }

    def stop(self) -> None:
        """Asks each to stop, the last started first, and kills any that does not."""
        try:
            for child in reversed(self.children.values()):
                child.terminate()
            deadline = time.monotonic() + _GRACE
            for child in self.children.values():
                with contextlib.suppress(subprocess.TimeoutExpired):
                    child.wait(max(deadline - time.monotonic(), 0))
        finally:
            for child in self.children.values():
                child.kill()
                child.wait()


def _udp() -> socket.socket:
    return socket.socket(socket.AF_INET, socket.SOCK_DGRAM)


def _die_with_parent() -> Callable[[], None] | None:
    """What a child runs between fork and exec, so that Linux stops it even when its parent is
    killed outright.
    """
    if sys.platform != "linux":
        return None
    prctl, parent = ctypes.CDLL(None).prctl, os.getpid()

    def prepare() -> None:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
        if os.getppid() != parent:
            os._exit(1)

    return prepare
