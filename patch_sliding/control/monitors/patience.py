"""Waiting to see whether something lasts."""


class Patience:
    """It lasts for `seconds`."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._waited = seconds, 0.0

    def is_spent(self, holds: bool, dt: float) -> bool:
        """Whether the condition has now held for that long, without a break."""
        self._waited = self._waited + dt if holds else 0.0
        return self._waited > self._seconds
