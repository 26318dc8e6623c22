"""Keeps the package's nodes clear of a race in Fast DDS 3.

That version asks other processes for each type that it does not know, and two of its threads share
the open questions without a lock. Now and then a process crashes of it while nodes are starting.
ROS does without the answers, as it does on Fast DDS 2.
"""

import contextlib
import os
import tempfile
from collections.abc import Iterator

_VARIABLE = "FASTDDS_DEFAULT_PROFILES_FILE"  # Fast DDS 2 and other middleware do not read it
_OLDER_VARIABLE = "FASTRTPS_DEFAULT_PROFILES_FILE"
_PROFILE = """\
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="patch_sliding" is_default_profile="true">
    <rtps><propertiesPolicy><properties><property>
      <name>fastdds.type_propagation</name>
      <value>disabled</value>
    </property></properties></propertiesPolicy></rtps>
  </participant>
</profiles>
"""


@contextlib.contextmanager
def without_type_lookup() -> Iterator[None]:
    """Make the process's first node in this block: Fast DDS reads its profiles once, then.

    A lab's own profile is left to rule, whether a variable names it or it is in the working folder.
    """
    if _VARIABLE in os.environ or _OLDER_VARIABLE in os.environ:
        yield
        return
    with tempfile.NamedTemporaryFile("w", suffix=".xml") as file:
        file.write(_PROFILE)
        file.flush()
        os.environ[_VARIABLE] = file.name
        try:
            yield
        finally:
            os.environ.pop(_VARIABLE, None)
