"""The questions of ``init``. None is asked if its answer was given beforehand, or can be seen."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from ..errors import InputError, suggest
from ..scenario.values import Parser
from .prompts import ask_for, say


class Interview:
    """`given` has entries of the form KEY=VALUE, each with one of `keys`."""

    def __init__(self, given: Iterable[str], keys: Collection[str]) -> None:
        self._answers = {
            key.strip(): value.strip() for key, _, value in (each.partition("=") for each in given)
        }
        for key in self._answers.keys() - keys:
            raise InputError(f'--answer: "{key}" is not asked; {suggest(key, keys)}')

    def knows(self, key: str) -> bool:
        return key in self._answers

    def ask(self, key: str, question: str, parse: Parser) -> Any:
        if key in self._answers:
            return parse(self._answers[key], f"--answer {key}")
        return ask_for(question, lambda text: parse(text, key))

    def choose(
        self,
        key: str,
        what: str,
        seen: Sequence[str],
        otherwise: str = "",
        notes: Mapping[str, str] | None = None,
    ) -> str:
        """One of the candidates that were `seen` or, where that is allowed, something else.

        Each is shown with its note. Raises `RuntimeError` if there is nothing to choose from.
        """
        if key in self._answers:
            return self._answers[key]
        shown = [name + (notes or {}).get(name, "") for name in seen]
        if len(seen) == 1:
            say(f"Found {what} on {shown[0]}.")
            return seen[0]
        if not (seen or otherwise):
            raise RuntimeError(f"nothing gives {what}; start its driver, and check ROS_DOMAIN_ID")

        def parse(text: str) -> str:
            if text.isdecimal() and 1 <= int(text) <= len(seen):
                return seen[int(text) - 1]
            if text in seen or (otherwise and text and not text.isdecimal()):
                return text
            raise InputError("that is none of them")

        listed = "".join(f"\n  {number}  {name}" for number, name in enumerate(shown, 1))
        ways = " or ".join(filter(None, ["a number" if seen else "", otherwise]))
        return ask_for(f"Which gives {what}?{listed}\nType {ways}:", parse)
