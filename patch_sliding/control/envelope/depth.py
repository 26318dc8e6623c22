"""The bound on the normal force: a floor, under which the fingertip is never aimed.

The finger's force grows no faster than the square of its depth. So if it reaches the force F at a
depth of no less than D, and pressed with at most f at the height z, it stays under F down to

    floor = z - D (1 - sqrt(f / F)) + slope * (the distance from there).

The floor is the lowest of those that are known. One needs no sensor: f = 0 at the highest top that
the scenario allows, over the table's origin. Each `Proof` gives another. D is first that of the
stiffest finger that the scenario allows, and a proof at the depth d raises it to d sqrt(F / f).

F is `FORCE_BOUND` times the top of the force range, less the share by which a rubber finger can
press less than it did, or will again, at the same depth. That share covers the friction of a
plunger's guide too. A plunger's F is also so low that it never reaches its end stop.

If the first floor leaves the finger enough force on the lowest top, it is fixed: no proof lowers
it, and the bound holds whatever the sensor reads.

It assumes that the object's height and the finger's stiffness are within their tolerances, that
the top is a plane no steeper than `table_slope`, and that the object is not exchanged unseen.
"""

import math
from collections import deque

from ...scenario.setup import Setup
from ..limits import Limits
from .values import Sensed
from .witness import LONGEST_LAG, Proof, Witness

FORCE_BOUND = 1.25  #: The normal force stays under this many times the top of the force range.

_RUBBER_LOSS = 0.1  # Hysteresis takes up to this share of the force, and so does relaxation.
# A floor is fixed if it leaves this share of the top of the range, this many m from the origin.
_ENOUGH_SHARE, _USUAL_DISTANCE = 0.25, 0.25
_MOST_PROOFS, _MOST_UNPROVEN = 8, 400  # To forget one only keeps the floor higher.


class Floor:
    """Call `observe` once a step."""

    def __init__(self, setup: Setup, limits: Limits) -> None:
        top, softest = setup.force_range[1], setup.stiffness / (1 + setup.stiffness_tolerance)
        self.force = min(FORCE_BOUND * (1 - _RUBBER_LOSS) * top, softest * setup.stroke)  #: F
        self.depth = top / setup.stiffest * math.sqrt(self.force / top)  #: D
        if setup.is_plunger:
            self.depth = (self.force - setup.preload) / setup.stiffest
        doubt = 2 * (setup.height_tolerance + limits.table_slope * _USUAL_DISTANCE)
        self.is_fixed = softest * (self.depth - doubt) >= _ENOUGH_SHARE * top
        self.witness = Witness(limits.table_slope)
        self.slope = limits.table_slope
        self._geometry = Proof(0.0, 0.0, 0.0, setup.height + setup.height_tolerance, 0.0, 0.0)
        self._proofs: list[Proof] = []
        self._unproven: deque[Proof] = deque(maxlen=_MOST_UNPROVEN)
        self._was_free = True

    def highest_top(self, x: float, y: float) -> float:
        """Above this height, the finger is surely free."""
        return self._geometry.z + self.slope * math.hypot(x, y)

    def height(self, x: float, y: float) -> float:
        """The floor over this point of the table."""
        return min(self._floor(each, x, y) for each in (self._geometry, *self._proofs))

    def awaits_proof(self, time: float) -> bool:
        """Whether the sensor has just worked, so that the floor may be about to go down."""
        return not self.is_fixed and time - self.witness.alive_at < LONGEST_LAG

    def forget_top(self) -> None:
        """Another copy may have taken the object's place."""
        self._proofs.clear()
        self._unproven.clear()

    def observe(self, now: Sensed, rested: float) -> bool:
        """Take in one step. Returns whether the finger is surely free."""
        is_free = now.hand.z > self.highest_top(now.hand.x, now.hand.y)
        if is_free and not self._was_free:  # What had relaxed comes back for the next touch.
            self._proofs = list(map(_recovered, self._proofs))
            self._unproven = deque(map(_recovered, self._unproven), _MOST_UNPROVEN)
        self._was_free, unproven = is_free, self._unproven
        newest = self.witness.observe(now, is_free, rested)
        if self.is_fixed:
            return is_free
        if newest and not (unproven and self._covers(unproven[-1], newest)):
            unproven.append(newest)
        proven = None
        while unproven and unproven[0].time <= self.witness.alive_at:
            proven = unproven.popleft()
        if proven and proven.force < self.force:
            self.depth = max(self.depth, proven.depth * math.sqrt(self.force / proven.force))
            if not any(self._covers(each, proven) for each in self._proofs):
                others = [each for each in self._proofs if not self._covers(proven, each)]
                self._proofs = [*others, proven][-_MOST_PROOFS:]
        return is_free

    def _floor(self, proof: Proof, x: float, y: float) -> float:
        if proof.force >= self.force:
            return math.inf
        room = self.depth * (1 - math.sqrt(proof.force / self.force))
        return proof.z - room + self.slope * math.hypot(x - proof.x, y - proof.y)

    def _covers(self, proof: Proof, other: Proof) -> bool:
        """Whether the floor of `other` is nowhere lower than that of `proof`."""
        return self._floor(proof, other.x, other.y) <= self._floor(other, other.x, other.y)


def _recovered(proof: Proof) -> Proof:
    force = proof.force if proof.has_recovered else proof.force / (1 - _RUBBER_LOSS)
    return proof._replace(force=force, has_recovered=True)
