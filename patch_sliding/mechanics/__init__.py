"""Quasi-static sliding of a flat object under a soft finger, after Ghazaei Ardakani, Bimbo and Prattichizzo (2020)."""

from .bodies import GRAVITY, CopShift, Finger, Slider, shift_fraction
from .cones import Cone, PlanarCones, planar_cones
from .distributed import DistributedModel
from .ellipsoid import EllipsoidModel
from .frames import compose, exp_twist, log_pose, relative_pose, transform_points, twist_transform, wrap_angle
from .models import Model, make_model
from .motion import Mode, Motion
from .patches import DiscPatch, Patch, SpherePatch, SquarePatch
from .rollouts import ModeChange, Rollout, rollout
from .shapes import Box, Disc, Polygon, Shape
from .solver import solve

__all__ = [
    "GRAVITY",
    "Box",
    "Cone",
    "CopShift",
    "Disc",
    "DiscPatch",
    "DistributedModel",
    "EllipsoidModel",
    "Finger",
    "Mode",
    "ModeChange",
    "Model",
    "Motion",
    "Patch",
    "PlanarCones",
    "Polygon",
    "Rollout",
    "Shape",
    "Slider",
    "SpherePatch",
    "SquarePatch",
    "compose",
    "exp_twist",
    "log_pose",
    "make_model",
    "planar_cones",
    "relative_pose",
    "rollout",
    "shift_fraction",
    "solve",
    "transform_points",
    "twist_transform",
    "wrap_angle",
]
