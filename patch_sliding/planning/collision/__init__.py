"""Distances to the obstacles, and the finger's way around them through the air."""
