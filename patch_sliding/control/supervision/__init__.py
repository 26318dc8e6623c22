"""One slide from its goal to its verdict: planning, ordering and planning again."""
