"""The motion primitives: where the finger may press, and the carries and pivots from there."""
