"""The states of the controller, one class each. `base.py` says what they have in common."""
