"""Asking the user. Questions go to standard error, so that ``--json`` stays one object."""

import sys
from collections.abc import Callable
from typing import TypeVar

from ..bringup.interrupts import interrupts_released
from ..errors import InputError

Value = TypeVar("Value")


def ask(question: str) -> str:
    """One line of the answer. Raises `InputError` if there is nobody to give it."""
    print(question, end=" ", file=sys.stderr, flush=True)
    with interrupts_released():
        answer = sys.stdin.readline()
    if not answer:
        raise InputError(f'no answer came to "{question}"; run this in a terminal')
    return answer.strip()


def ask_for(question: str, parse: Callable[[str], Value]) -> Value:
    """Ask until `parse` takes the answer."""
    while True:
        answer = ask(question)
        try:
            return parse(answer)
        except InputError as error:
            say(str(error))


def say(news: str) -> None:
    print(news, file=sys.stderr, flush=True)
