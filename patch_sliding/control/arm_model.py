"""What the controller may ask of an arm whose joints and links are known."""

from ..mechanics.arrays import Array
from ..reasons import Reason
from ..scenario.setup import Table


class ArmModel:
    """This one knows nothing, and objects to nothing. `hardware/arm/model.py` knows a real one."""

    #: It delivers all of a command unless it is held back, so there is no gain to learn.
    follows_exactly = False
    #: A soft arm may be this many m off its aim for a moment, and comes back to it by itself.
    play = 0.0

    def start_trouble(self) -> Reason | None:
        """Why no slide can start from the present posture, or nothing."""
        return None

    def check_path(self, path: Array, table: Table) -> None:
        """Raise `Trip` if a link would hit something while the hand passes (x, y, z, heading).

        It is called for each order, with an empty path if that has no legs.
        """

    def check_clearance(self, table: Table) -> None:
        """Raise `Trip` if a link is about to hit something. Called before each command."""
