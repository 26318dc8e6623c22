"""What the two models have in common, and the choice between them by name."""

from typing import Protocol

from numpy.typing import ArrayLike

from .bodies import Finger, Slider
from .distributed import DistributedModel
from .ellipsoid import EllipsoidModel
from .motion import Motion


class Model(Protocol):
    """A quasi-static model of one finger on one object."""

    @property
    def slider(self) -> Slider:
        """The object."""

    @property
    def finger(self) -> Finger:
        """The finger."""

    def motion(self, q_rel: ArrayLike, hand_twist: ArrayLike, force: ArrayLike) -> Motion:
        """How the object answers a twist of the hand at `q_rel`, under a normal force (N). Batches broadcast."""


def make_model(name: str, slider: Slider, finger: Finger) -> Model:
    """The model called `ellipsoid` or `distributed`."""
    if name == "ellipsoid":
        return EllipsoidModel(slider, finger)
    if name == "distributed":
        return DistributedModel(slider, finger)
    raise ValueError(f'unknown model {name!r}; choose "ellipsoid" or "distributed"')
