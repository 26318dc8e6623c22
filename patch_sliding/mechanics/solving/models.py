"""What a model is, one made from any limit surfaces, and the choice of a model by name."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

from numpy.typing import ArrayLike

from ...errors import InputError
from ..arrays import Array, finite
from ..contacts.bodies import Finger, Slider
from .distributed import DistributedModel
from .ellipsoid import EllipsoidModel
from .motion import Motion
from .solver import solve


class Model(Protocol):
    """A quasi-static model of one finger on one object."""

    @property
    def slider(self) -> Slider:
        """The object."""

    @property
    def finger(self) -> Finger:
        """The finger."""

    def motion(self, q_rel: ArrayLike, hand_twist: ArrayLike, force: ArrayLike) -> Motion:
        """How the object answers a twist of the hand at `q_rel`, under a normal force (N).

        Batches broadcast.
        """


class SurfaceModel:
    """The paper's model with limit surfaces of your own, such as anisotropic ones.

    `surfaces(q_rel, force)` gets arrays and returns A and B, in shapes that broadcast against the
    leading axes of both. The slider and the finger supply only their outlines.
    """

    def __init__(
        self,
        slider: Slider,
        finger: Finger,
        surfaces: Callable[[Array, Array], tuple[Array, Array]],
    ) -> None:
        self.slider = slider
        self.finger = finger
        self._surfaces = surfaces

    def surfaces(self, q_rel: ArrayLike, force: ArrayLike) -> tuple[Array, Array]:
        """A in the object's frame and B in the hand's."""
        return self._surfaces(finite("q_rel", q_rel, 3), finite("force", force))

    def motion(self, q_rel: ArrayLike, hand_twist: ArrayLike, force: ArrayLike) -> Motion:
        """`solve` with those surfaces."""
        # A batch of forces must give a batch of results.
        q_rel = finite("q_rel", q_rel, 3) + 0.0 * finite("force", force)[..., None]
        return solve(*self.surfaces(q_rel, force), q_rel, hand_twist)


Ellipsoidal: TypeAlias = EllipsoidModel | SurfaceModel


def make_model(name: str, slider: Slider, finger: Finger) -> Model:
    """The model called `ellipsoid` or `distributed`."""
    if name == "ellipsoid":
        return EllipsoidModel(slider, finger)
    if name == "distributed":
        return DistributedModel(slider, finger)
    raise InputError(f'unknown model {name!r}; choose "ellipsoid" or "distributed"')


def surfaces_of(model: Ellipsoidal, q_rel: ArrayLike, force: ArrayLike) -> tuple[Array, Array]:
    """The model's A and B. Raises `InputError` for a model that has none."""
    if not hasattr(model, "surfaces"):
        raise InputError(
            f"model: a {type(model).__name__} has no ellipsoids, which this result rests on; "
            "pass an EllipsoidModel of the same bodies"
        )
    return model.surfaces(q_rel, force)
