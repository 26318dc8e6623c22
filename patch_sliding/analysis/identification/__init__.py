"""Fitting a scenario's parameters to recorded drags."""
