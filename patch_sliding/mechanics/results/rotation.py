"""How far a straight drag can turn the object, for each placement of the finger.

Placements (..., 2) and the drag's direction (rad) are in the object's frame, and the hand starts
parallel to it. A rotation is signed (rad). It is NaN where there is none: the object never comes to
stick, or the patch meets an edge.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, Number, batch_shape, dot, finite, join
from ..frames import transform_points
from ..solving.models import Ellipsoidal, Model, surfaces_of
from ..solving.motion import Mode
from .cones import planar_cones

_FIRST_STEP, _LAST_STEP = 0.1, 1e-5  # along the path of q_rel, in mean radii and radians
_MAX_STEPS = 2000


def rotation_from_cone(
    model: Ellipsoidal, places: ArrayLike, direction: ArrayLike, force: ArrayLike
) -> Number:
    """The angle from the drag's direction to the sticking cone's stable boundary, as if the finger
    kept its place.
    """
    q_rel, twist, force, shape = _cases(places, direction, force)
    motion = model.motion(q_rel, twist, force)
    cone = planar_cones(*surfaces_of(model, q_rel, force), q_rel).sticking
    # As the object turns one way, the drag's direction turns the other way against it, until it
    # meets the cone.
    sense = np.sign(motion.object_twist[:, 2])
    angle = (sense * (np.arctan2(twist[:, 1], twist[:, 0]) - cone.axis) - cone.half_angle) % math.pi
    rotation = np.where(
        (motion.mode == Mode.PIVOTING) & (cone.half_angle > 0.0), sense * angle, np.nan
    )
    rotation[motion.mode == Mode.STICKING] = 0.0
    return np.where(_fits(model, q_rel, force), rotation, np.nan).reshape(shape)[()]


def rotation_by_simulation(
    model: Model, places: ArrayLike, direction: ArrayLike, force: ArrayLike
) -> Number:
    """The object's rotation after an endless drag.

    In time, sticking is only ever approached. So this follows the path of `q_rel` by its length
    instead, with Runge-Kutta steps that shrink whenever they would pass its end.
    """
    q_rel, twist, force, shape = _cases(places, direction, force)
    metric = np.array([1.0, 1.0, model.slider.shape.mean_radius]) / model.slider.shape.mean_radius

    def tangent(poses: Array, cases: np.ndarray) -> Array:
        relative = model.motion(poses, twist[cases], force[cases]).relative_twist
        rate = np.column_stack(
            [transform_points(poses * (0.0, 0.0, 1.0), relative[:, :2]), relative[:, 2]]
        )
        speed = np.linalg.norm(rate * metric, axis=1, keepdims=True)
        return rate / (speed + (speed == 0.0))

    rotation = np.full(len(q_rel), np.nan)
    cases = np.flatnonzero(_fits(model, q_rel, force))
    poses = q_rel[cases]
    step: Array = np.full((len(cases), 1), _FIRST_STEP)
    first = tangent(poses, cases)
    for _ in range(_MAX_STEPS):
        arrived = (step[:, 0] < _LAST_STEP) | ~first.any(axis=1)
        on_object = _fits(model, poses, force[cases])
        rotation[cases[arrived & on_object]] = 0.0 - poses[arrived & on_object, 2]
        cases, poses, step, first = (
            array[on_object & ~arrived] for array in (cases, poses, step, first)
        )
        if not len(cases):
            break
        second = tangent(poses + 0.5 * step * first, cases)
        third = tangent(poses + 0.5 * step * second, cases)
        fourth = tangent(poses + step * third, cases)
        ends = poses + step / 6.0 * (first + 2.0 * (second + third) + fourth)
        last = tangent(ends, cases)
        alignment = np.min(
            [dot(first * metric, other * metric) for other in (second, third, fourth, last)], axis=0
        )
        # The difference is not taken where the path ends, doubles back or bends sharply.
        taken = (alignment > 0.98)[:, None]
        poses, first = np.where(taken, ends, poses), np.where(taken, last, first)
        step = np.where(taken, np.minimum(1.25 * step, _FIRST_STEP), 0.4 * step)
    return rotation.reshape(shape)[()]


def _cases(
    places: ArrayLike, direction: ArrayLike, force: ArrayLike
) -> tuple[Array, Array, Array, tuple[int, ...]]:
    """Flat arrays of q_rel, unit twists and forces, and the shape that they came from."""
    places = finite("places", places, 2)
    direction = finite("direction", direction)
    force = finite("force", force)
    shape = batch_shape(places=places.shape[:-1], direction=direction.shape, force=force.shape)
    x, y, angle, load = (
        array.ravel()
        for array in np.broadcast_arrays(places[..., 0], places[..., 1], direction, force)
    )
    return join(x, y, 0.0), join(np.cos(angle), np.sin(angle), 0.0), load, shape


def _fits(model: Model, q_rel: Array, force: Array) -> np.ndarray:
    return model.slider.shape.clearance(q_rel[:, :2]) >= model.finger.patch.outer_radius(force)
