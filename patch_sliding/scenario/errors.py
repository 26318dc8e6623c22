"""The error for a wrong scenario, and help with its wording."""

import difflib
from collections.abc import Iterable


class ScenarioError(ValueError):
    """A scenario that cannot be used. The message names the file, the key and the cause."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """The likeliest of `choices` as a question, or else all of them."""
    choices = list(choices)
    close = difflib.get_close_matches(word, choices, n=1)
    return f'did you mean "{close[0]}"?' if close else f"use one of {', '.join(choices)}"
