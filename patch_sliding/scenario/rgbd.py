"""The keys of the mock's RGB-D camera."""

from dataclasses import dataclass

from ..errors import InputError

LOOKS = ("printed", "plain", "glass")


@dataclass(frozen=True)
class Rgbd:
    """A RealSense that looks at the table from 0.75 m, opposite the arm."""

    #: Its optical frame in the table's, as x, y, z, roll, pitch and yaw.
    mount: tuple[float, ...] = (0.05, 0.45, 0.6, -2.5, 0.02, 3.04)
    looks: tuple[str, ...] = LOOKS[:1]  #: of the objects in their order; the list repeats
    rate: float = 30.0  #: Hz
    delay: float = 0.1  #: s from a frame's exposure to its arrival
    depth_noise: float = 0.002  #: m RMS at 0.7 m

    def __post_init__(self) -> None:
        if self.mount[2] < 0.2:
            raise InputError("mount: the camera must be at least 0.2 m over the table")
