"""Reading a stored file of what a launch had learnt of the rig."""

from pathlib import Path

from ..control.state import RigEstimate
from ..errors import InputError, located
from ..scenario.document import parse_document
from ..scenario.text import read_text
from ..scenario.values import quantity, row, section, whole

_VERSION = 1
_KEYS = {
    "version": whole(_VERSION, _VERSION),
    "height": quantity("length"),
    "slope": row(x=quantity("angle"), y=quantity("angle")),
    "stiffness": quantity("stiffness", 0, above=True),
    "exponent": quantity("number"),
    "side_stiffness": quantity("stiffness", 0, above=True),
    "torsion_stiffness": quantity("torsion stiffness", 0.01),
    "arm_delay": quantity("time"),
}


def load_memory(path: Path) -> RigEstimate:
    """What the file holds. One that does not exist yet holds nothing."""
    if not path.parent.is_dir():
        raise InputError(f"{path}: its folder does not exist")
    if not path.exists():
        return RigEstimate()
    with located(path):
        values = section(_KEYS, needs=("version",))(parse_document(read_text(path), _KEYS), "")
    del values["version"]
    return RigEstimate(**values)
