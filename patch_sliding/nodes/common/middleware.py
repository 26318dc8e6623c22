"""Keeps the package's nodes clear of three hazards in Fast DDS.

Version 3 asks other processes for each type that it does not know, and two of its threads share
the open questions without a lock. Now and then a process crashes of it while nodes are starting.
ROS does without the answers, as it does on Fast DDS 2.

To publish through shared memory, a process takes a lock that the subscriber also takes. If that
subscriber hangs or dies with the lock, `publish` blocks. A UDP socket has no such lock.

A socket's usual buffer holds a fifth of a camera's image, so a busy process loses most frames.
"""

import contextlib
import os
import socket
import tempfile
from collections.abc import Iterator
from pathlib import Path

RECEIVE_BUFFER = 4 * 1024 * 1024  #: bytes, which hold a colour image of 1280 x 720

_VARIABLE = "FASTDDS_DEFAULT_PROFILES_FILE"  # Fast DDS 2 and other middleware do not read it
_OLDER_VARIABLE = "FASTRTPS_DEFAULT_PROFILES_FILE"
# ROS adds shared memory again where discovery is limited to LOCALHOST. So the profile also asks
# that messages for our own nodes come by UDP.
_TRANSPORTS = "FASTDDS_BUILTIN_TRANSPORTS"
_PROFILE = """\
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="patch_sliding" is_default_profile="true">
    <rtps>
      <propertiesPolicy><properties><property>
        <name>fastdds.type_propagation</name>
        <value>disabled</value>
      </property></properties></propertiesPolicy>
      <defaultUnicastLocatorList><locator><udpv4/></locator></defaultUnicastLocatorList>
    </rtps>
  </participant>
</profiles>
"""


@contextlib.contextmanager
def fast_dds_profile() -> Iterator[None]:
    """Make the process's first node in this block: Fast DDS reads its profiles once, then.

    A lab's own profile is left to rule, whether a variable names it or it is in the working folder.
    """
    if _VARIABLE in os.environ or _OLDER_VARIABLE in os.environ:
        yield
        return
    with tempfile.NamedTemporaryFile("w", suffix=".xml") as file:
        file.write(_PROFILE)
        file.flush()
        added = {_VARIABLE: file.name} | (
            {} if _TRANSPORTS in os.environ else {_TRANSPORTS: "UDPv4"}
        )
        os.environ.update(added)
        try:
            yield
        finally:
            for name in added:
                os.environ.pop(name, None)


def widen_receive_buffers() -> bool:
    """Make room for images in the process's UDP sockets. Returns whether the kernel gave it all.

    A profile cannot do it, since ROS brings its own transport where discovery is on LOCALHOST.
    """
    option, sizes = (socket.SOL_SOCKET, socket.SO_RCVBUF), [RECEIVE_BUFFER]
    for path in list(Path("/dev/fd").iterdir()):
        with contextlib.suppress(OSError):  # It may close meanwhile.
            if not path.is_socket():
                continue
            with socket.socket(fileno=os.dup(int(path.name))) as each:
                if each.getsockopt(socket.SOL_SOCKET, socket.SO_TYPE) == socket.SOCK_DGRAM:
                    each.setsockopt(*option, max(each.getsockopt(*option), RECEIVE_BUFFER))
                    sizes.append(each.getsockopt(*option))
    return min(sizes) >= RECEIVE_BUFFER
