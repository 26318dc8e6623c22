"""From a twist of the hand to the motion of the object, for one instant or along a drag."""
