"""The reference finger: a plunger on a ball rail, over a compression spring. It was never built.

Run this file to write the two printed parts beside it, as STL and STEP. It needs build123d.

Lengths are in mm. The origin is the middle of the arm's flange, z points along the finger, and the
rail is on the +y side.
"""

import math
from pathlib import Path

from build123d import Align, Box, Cone, Cylinder, Part, Pos, Rot, export_step, export_stl

# The flange is ISO 9409-1-50-4-M6, with its dowel between two bolts.
FLANGE_DIAMETER, FLANGE_THICKNESS = 63.0, 8.0
BOLT_CIRCLE, BOLT_HOLE, DOWEL_HOLE = 50.0, 6.6, 6.1

# The spring is of steel wire, with closed and ground ends. Its diameter is the mean one.
WIRE, SPRING_DIAMETER, SPRING_LENGTH, ACTIVE_COILS = 1.25, 16.0, 94.0, 8.5
STROKE = 32.0

# The guide is an MGN9 rail with an MGN9H carriage.
RAIL_LENGTH, RAIL_WIDTH, RAIL_HEIGHT = 100.0, 9.0, 6.5
RAIL_PITCH, FIRST_RAIL_HOLE = 20.0, 10.0
CARRIAGE_LENGTH, CARRIAGE_WIDTH, CARRIAGE_HOLES = 39.9, 20.0, (15.0, 16.0)
CARRIAGE_UNDERSIDE, CARRIAGE_TOP = 2.0, 10.0  # over the rail's base

PAD_RADIUS, PAD_THICKNESS = 12.0, 4.0

WALL = 6.0  # of each part that takes a screw or a bending load
CLEARANCE = 0.7  # around the spring, which widens as it is pressed
TAP_HOLE, SCREW, SCREW_HOLE = 2.6, 3.0, 3.4  # M3 screws cut their own thread
OVERRUN = 1.5  # of rail that is left beyond the carriage

BORE = SPRING_DIAMETER + WIRE + 2 * CLEARANCE
PILLAR_HALF_WIDTH = BORE / 2 + 2.6
RAIL_BASE = BORE / 2 + WALL
PILLAR_END = FLANGE_THICKNESS + RAIL_LENGTH
PISTON_TOP = PILLAR_END - 9.0
SPRING_SEAT = PISTON_TOP - SPRING_LENGTH
STOP_SCREW = PISTON_TOP + 3.5
STOP_SCREW_HEAD = -PILLAR_HALF_WIDTH - 1.0
STOP_SCREW_TIP = STOP_SCREW_HEAD + 16.0  # It bottoms there, and so cannot clamp the pillar.
LEG_WIDTH = CARRIAGE_WIDTH + 3.0
CARRIAGE_MIDDLE = PILLAR_END - OVERRUN - CARRIAGE_LENGTH / 2
FOOT_TOP = PILLAR_END + STROKE
LENGTH = FOOT_TOP + WALL + PAD_THICKNESS  #: The rig file's `finger_length`.

_FROM_BASE = (Align.CENTER, Align.CENTER, Align.MIN)


def rod(diameter: float, start: float, end: float) -> Part:
    """A cylinder on the z axis."""
    return Pos(Z=start) * Cylinder(diameter / 2, end - start, align=_FROM_BASE)


def along_y(part: Part, x: float, z: float) -> Part:
    """A part that was made along z, laid along y."""
    return Pos(x, 0, z) * Rot(X=-90) * part


def block(width: float, y: tuple[float, float], z: tuple[float, float]) -> Part:
    """A box that is centred in x."""
    return Pos(0, sum(y) / 2, sum(z) / 2) * Box(width, y[1] - y[0], z[1] - z[0])


def body() -> Part:
    """It holds the spring and the rail. The pillar's end is the end stop."""
    plate = rod(FLANGE_DIAMETER, 0, FLANGE_THICKNESS)
    for angle, diameter in ((270, DOWEL_HOLE), *((45 + 90 * n, BOLT_HOLE) for n in range(4))):
        plate -= Rot(Z=angle) * Pos(X=BOLT_CIRCLE / 2) * rod(diameter, 0, FLANGE_THICKNESS)
    pillar = block(2 * PILLAR_HALF_WIDTH, (-PILLAR_HALF_WIDTH, RAIL_BASE), (0, PILLAR_END))
    for n in range(math.ceil((RAIL_LENGTH - FIRST_RAIL_HOLE) / RAIL_PITCH)):
        z = FLANGE_THICKNESS + FIRST_RAIL_HOLE + n * RAIL_PITCH
        pillar -= along_y(rod(TAP_HOLE, 0, RAIL_BASE), 0, z)
    # The plunger hangs by its stop screw from the end of this slot.
    slot = (STOP_SCREW - STROKE - SCREW, STOP_SCREW + SCREW / 2)
    pillar -= block(SCREW + 2 * CLEARANCE, (-PILLAR_HALF_WIDTH, 0), slot)
    return plate + pillar - rod(BORE, SPRING_SEAT, PILLAR_END)


def plunger() -> Part:
    """A foot for the pad, a piston under the spring, and a leg that is screwed to the carriage."""
    inside, sole = RAIL_BASE + CARRIAGE_TOP, FOOT_TOP + WALL
    across, along = CARRIAGE_HOLES
    leg = block(LEG_WIDTH, (inside, inside + WALL), (CARRIAGE_MIDDLE - along / 2 - WALL, sole))
    countersink = Pos(Z=inside + WALL - 1.7) * Cone(1.7, 3.4, 1.7, align=_FROM_BASE)
    for x in (-across / 2, across / 2):
        for z in (CARRIAGE_MIDDLE - along / 2, CARRIAGE_MIDDLE + along / 2):
            leg -= along_y(rod(SCREW_HOLE, inside, inside + WALL) + countersink, x, z)
    foot = rod(2 * PAD_RADIUS, FOOT_TOP, sole)
    foot += block(LEG_WIDTH, (0, inside), (FOOT_TOP, sole))
    piston = rod(SPRING_DIAMETER + WIRE / 2, PISTON_TOP, FOOT_TOP)
    piston -= along_y(rod(TAP_HOLE, -BORE, STOP_SCREW_TIP), 0, STOP_SCREW)
    return foot + leg + piston


def fixed_parts() -> dict[str, Part]:
    """What stays with the flange. Parts that are bought are only outlined."""
    on_pillar = (RAIL_BASE, RAIL_BASE + RAIL_HEIGHT)
    return {"body": body(), "rail": block(RAIL_WIDTH, on_pillar, (FLANGE_THICKNESS, PILLAR_END))}


def moving_parts() -> dict[str, Part]:
    """What goes with the pad, where it is without a load."""
    ends = (CARRIAGE_MIDDLE - CARRIAGE_LENGTH / 2, CARRIAGE_MIDDLE + CARRIAGE_LENGTH / 2)
    carriage = block(
        CARRIAGE_WIDTH, (RAIL_BASE + CARRIAGE_UNDERSIDE, RAIL_BASE + CARRIAGE_TOP), ends
    )
    screw = rod(SCREW, STOP_SCREW_HEAD, STOP_SCREW_TIP)
    screw += rod(5.5, STOP_SCREW_HEAD - SCREW, STOP_SCREW_HEAD)
    return {
        "plunger": plunger(),
        "carriage": carriage - block(RAIL_WIDTH, (RAIL_BASE, RAIL_BASE + RAIL_HEIGHT), ends),
        "stop screw": along_y(screw, 0, STOP_SCREW),
        "pad": rod(2 * PAD_RADIUS, LENGTH - PAD_THICKNESS, LENGTH),
    }


def printed_parts() -> dict[str, Part]:
    """Each as it stands on the printer's bed, where it needs no supports."""
    return {"body": body(), "plunger": Pos(Z=FOOT_TOP + WALL) * Rot(Y=180) * plunger()}


if __name__ == "__main__":
    for name, part in printed_parts().items():
        file = Path(__file__).with_name(f"finger_{name}")
        export_stl(part, file.with_suffix(".stl"), tolerance=0.02, angular_tolerance=0.3)
        export_step(part, file.with_suffix(".step"), write_pcurves=False)
