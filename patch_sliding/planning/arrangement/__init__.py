"""The order in which several objects are slid to their goals, and where they wait meanwhile."""
