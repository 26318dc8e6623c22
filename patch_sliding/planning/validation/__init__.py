"""What rules a goal out before the search, and the checks on a route after it."""
