"""Learning the finger's spring and the height of the object's top from the normal force."""

from dataclasses import replace

from ..observation import PressSample, Reading
from .spring import Spring
from .surface import Surface

# Two points of the spring are this share of the top of the range apart, and this many noises.
_POINT_SPACING, _POINT_NOISES = 0.02, 6.0
# A rubber finger's depth for one force varies by this share, and by at least this many m.
_DEPTH_ERROR, _LEAST_DEPTH_ERROR = 0.04, 2e-5


class PressEstimator:
    """One touch's `spring` and `surface`, and the newest sample that can be `trusted`.

    It learns only while the force first rises from a trusted sample. Afterwards a drift of the
    sensor could hide in the readings, so they teach nothing until the sensor has been checked.
    """

    def __init__(self, spring: Spring, surface: Surface, first: PressSample, wander: float) -> None:
        self._wander = wander
        self.spring, self.surface = spring, surface.at_new_place()
        self.trusted, self._is_loading, self._has_measured_top = first, True, False
        self._unloaded_height = first.height + spring.depth(first.force)

    def learn(self, reading: Reading) -> None:
        """Take in a reading, if it has clearly risen."""
        spacing = max(_POINT_SPACING * self.spring.rated_force, _POINT_NOISES * reading.noise[2])
        if not self._is_loading or reading.force < self.trusted.force + spacing:
            return
        self.trusted = replace(self.trusted, height=reading.height, force=reading.force)
        if reading.force > self.spring.greatest_force and not self.spring.is_stated:
            depth = self._unloaded_height - reading.height
            self.spring, origin = self.spring.extended(depth, reading.force)
            self._unloaded_height -= origin
        else:
            self._unloaded_height = reading.height + self.spring.depth(reading.force)

    def force_by_depth(self, sample: PressSample) -> float:
        """The spring's force at the sample's place. While the force first rises, it is as read."""
        trusted = self.trusted
        if self._is_loading:
            return sample.force
        rise = self.surface.rise(sample.x - trusted.x, sample.y - trusted.y)
        sunk = trusted.height - sample.height + rise
        return self.spring.force(self.spring.depth(trusted.force) + sunk)

    def stop_loading(self) -> None:
        """Note that the force has reached its target."""
        if self._is_loading and not self._has_measured_top:
            self._has_measured_top = True
            self._measure_top(self.trusted)
        self._is_loading = False

    def accept(self, checked: PressSample) -> None:
        """Take in a sample that has passed a check of the sensor."""
        self.stop_loading()
        self._measure_top(checked)
        self.trusted, self._is_loading = checked, True
        self._unloaded_height = checked.height + self.spring.depth(checked.force)

    def _measure_top(self, sample: PressSample) -> None:
        depth = self.spring.depth(sample.force)
        deviation = _LEAST_DEPTH_ERROR + (_DEPTH_ERROR if self.spring.is_measured else 1.0) * depth
        deviation += self.spring.depth(sample.force + self._wander / 2) - depth
        self.surface = self.surface.measured(sample.x, sample.y, sample.height + depth, deviation)
