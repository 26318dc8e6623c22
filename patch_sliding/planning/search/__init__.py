"""The searches for a route. `routes.py` runs the beam search, and then weighted A*."""
