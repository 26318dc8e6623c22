"""Estimators. They learn from observations, and command nothing."""
