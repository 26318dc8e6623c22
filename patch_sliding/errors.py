"""The errors for bad input, and help with their wording."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the cure.

    Any other exception, but for an `OSError`, is a fault of this package.
    """


class ScenarioError(InputError):
    """A scenario that cannot be used. The message has one line for each mistake."""


@contextmanager
def located(place: object, kind: type[InputError] = InputError) -> Iterator[None]:
    """Put `place` before each line of an `InputError` that the block raises."""
    try:
        yield
    except InputError as error:
        prefix = f"{place}: " if place else ""
        lines = (prefix + line.removeprefix(prefix) for line in str(error).splitlines())
        raise kind("\n".join(lines)) from None


def suggest(word: str, choices: Iterable[str]) -> str:
    """The likeliest of `choices` as a question, or else all of them."""
    choices = list(choices)
    close = difflib.get_close_matches(word, choices, n=1)
    return f'did you mean "{close[0]}"?' if close else f"use one of {', '.join(choices)}"
