"""Quasi-static sliding of a flat object under a soft finger, after Ghazaei Ardakani, Bimbo and
Prattichizzo (2020).
"""

from .contacts.bodies import GRAVITY, CopShift, Finger, Slider, shift_fraction
from .contacts.patches import DiscPatch, Patch, SpherePatch, SquarePatch
from .contacts.shapes import Box, Disc, Polygon, Shape
from .contacts.surfaces import (
    Decomposition,
    decompose,
    friction_wrench,
    limit_surface,
    support_loads,
    surface_from_pressure,
)
from .frames import (
    compose,
    exp_twist,
    log_pose,
    relative_pose,
    transform_points,
    twist_transform,
    wrap_angle,
)
from .results.cones import Cone, PlanarCones, TwistCones, planar_cones, twist_cones
from .results.forces import LeastForces, least_forces, least_forces_along
from .results.loci import (
    ConeSections,
    Conic,
    PlacementLocus,
    cone_sections,
    pivot_locus,
    placement_locus,
)
from .results.margins import (
    LargestMargins,
    PrincipalSliding,
    best_direction,
    largest_margins,
    principal_sliding,
    sticking_margin,
)
from .results.rotation import rotation_by_simulation, rotation_from_cone
from .results.stability import FixedPoint, fixed_points, linearize
from .solving.approximate import (
    Approximation,
    solve_fixed_pivot,
    solve_fixed_torsion,
    solve_iterated_pivot,
)
from .solving.distributed import DistributedModel
from .solving.ellipsoid import EllipsoidModel
from .solving.models import Model, SurfaceModel, make_model
from .solving.motion import Mode, Motion
from .solving.rollouts import Rollout, rollout
from .solving.solver import solve
from .solving.stepper import ModeChange

__all__ = [
    "GRAVITY",
    "Approximation",
    "Box",
    "Cone",
    "ConeSections",
    "Conic",
    "CopShift",
    "Decomposition",
    "Disc",
    "DiscPatch",
    "DistributedModel",
    "EllipsoidModel",
    "Finger",
    "FixedPoint",
    "LargestMargins",
    "LeastForces",
    "Mode",
    "ModeChange",
    "Model",
    "Motion",
    "Patch",
    "PlacementLocus",
    "PlanarCones",
    "Polygon",
    "PrincipalSliding",
    "Rollout",
    "Shape",
    "Slider",
    "SpherePatch",
    "SquarePatch",
    "SurfaceModel",
    "TwistCones",
    "best_direction",
    "compose",
    "cone_sections",
    "decompose",
    "exp_twist",
    "fixed_points",
    "friction_wrench",
    "largest_margins",
    "least_forces",
    "least_forces_along",
    "limit_surface",
    "linearize",
    "log_pose",
    "make_model",
    "pivot_locus",
    "placement_locus",
    "planar_cones",
    "principal_sliding",
    "relative_pose",
    "rollout",
    "rotation_by_simulation",
    "rotation_from_cone",
    "shift_fraction",
    "solve",
    "solve_fixed_pivot",
    "solve_fixed_torsion",
    "solve_iterated_pivot",
    "sticking_margin",
    "support_loads",
    "surface_from_pressure",
    "transform_points",
    "twist_cones",
    "twist_transform",
    "wrap_angle",
]
