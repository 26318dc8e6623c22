"""Parsers for a scenario's values.

Each takes the raw value and its key, and names that key when it refuses.
"""

import difflib
import math
import re
from collections.abc import Callable, Collection, Mapping
from numbers import Real
from typing import Any

from ..errors import ScenarioError, located, suggest

Parser = Callable[[Any, str], Any]

_LONGEST_NAME, _MOST_MISTAKES = 60, 20
_DEGREE = math.pi / 180
_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}
_ANGLES = {
    "rad": 1.0,
    "deg": _DEGREE,
    "°": _DEGREE,
    "º": _DEGREE,
    "degree": _DEGREE,
    "degrees": _DEGREE,
}
UNITS: dict[str, dict[str, float]] = {
    "number": {},
    "share": {"%": 0.01},
    "length": _LENGTHS,
    "angle": _ANGLES,
    "mass": {"kg": 1.0, "g": 0.001},
    "force": {"N": 1.0},
    "time": {"s": 1.0, "ms": 0.001, "min": 60.0},
    "pressure": {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9},
    "speed": {f"{unit}/s": scale for unit, scale in _LENGTHS.items()},
    "turn rate": {f"{unit}/s": scale for unit, scale in _ANGLES.items()},
    "stiffness": {f"N/{unit}": 1 / scale for unit, scale in _LENGTHS.items()},
    "torsion stiffness": {
        f"{torque}/{unit}": 1 / scale for unit, scale in _ANGLES.items() for torque in ("N m", "Nm")
    },
    "frequency": {"Hz": 1.0},
    "force per angle": {f"N/{unit}": 1 / scale for unit, scale in _ANGLES.items()},
}
_QUANTITY = re.compile(r"([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?)\s*([^\d.,].*)?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_COMMA_HINT = (
    "; with decimal commas, part a list's items with semicolons, "
    "and elsewhere inside brackets use points"
)


def quantity(
    kind: str, low: float = -math.inf, high: float = math.inf, *, above: bool = False
) -> Parser:
    """A finite number from `low` (or `above` it) to `high`, as a number in SI or as text with a
    unit of `kind`.
    """

    def parse(raw: Any, key: str) -> float:
        value = (
            float(raw)
            if isinstance(raw, Real) and not isinstance(raw, bool)
            else _from_text(raw, key, kind)
        )
        if not math.isfinite(value):
            raise ScenarioError(f"{key}: must be a finite number")
        is_low = value < low or (above and value == low)
        if is_low or value > high:
            words = ("above" if above else "at least") if is_low else "at most"
            bound = _out_of_range(raw, kind, value, low if is_low else high)
            raise ScenarioError(f"{key}: must be {words} {bound}")
        return value

    return parse


def _out_of_range(raw: Any, kind: str, value: float, bound: float) -> str:
    """The bound and the value in the unit that the user wrote, or in SI with a word on that."""
    found = _QUANTITY.fullmatch(raw.strip()) if isinstance(raw, str) else None
    written = (found[2] or "").lower() if found else ""
    for unit, scale in UNITS[kind].items():
        if unit.lower() == written:
            return f"{bound / scale:.4g} {unit}, not {value / scale:g} {unit}"
    unit = next((f" {name}" for name, scale in UNITS[kind].items() if scale == 1.0), "")
    text = f"{bound:g}{unit}, not {value:g}{unit}"
    if len(UNITS[kind]) > 1 and value * bound > 0:
        text += "; a bare number is in SI, so add its unit if you meant another"
    return text


def positive(kind: str, high: float = math.inf) -> Parser:
    """A `quantity` above zero."""
    return quantity(kind, 0.0, high, above=True)


def _from_text(raw: Any, key: str, kind: str) -> float:
    found = _QUANTITY.fullmatch(raw.strip()) if isinstance(raw, str) else None
    if found is None:
        raise ScenarioError(f"{key}: expected a finite number, not {_describe(raw)}")
    number, unit = found.groups()
    if _THOUSANDS.fullmatch(number):
        decimal, whole = number.replace(",", "."), number.replace(",", "")
        raise ScenarioError(f'{key}: "{number}" is ambiguous; write {decimal} or {whole}')
    scales = {name.lower(): scale for name, scale in UNITS[kind].items()}
    if unit and unit.lower() not in scales:
        cure = f"use one of {', '.join(UNITS[kind])}" if scales else "give a bare number"
        raise ScenarioError(f"{key}: {_describe(unit)} is not a unit of this {kind}; {cure}")
    return float(number.replace(",", ".")) * (scales[unit.lower()] if unit else 1.0)


def whole(low: int, high: int) -> Parser:
    """An integer from `low` to `high`."""

    def parse(raw: Any, key: str) -> int:
        value = quantity("number", low, high)(raw, key)
        if value != int(value):
            raise ScenarioError(f"{key}: must be a whole number, not {value:g}")
        return int(value)

    return parse


def choice(words: Collection[str]) -> Parser:
    """One of `words`, in any letter case."""

    def parse(raw: Any, key: str) -> str:
        word = str(raw).strip().lower() if isinstance(raw, str | bool) else ""
        if word not in words:
            raise ScenarioError(f"{key}: {_describe(raw)} is not known; {suggest(word, words)}")
        return word

    return parse


def words(raw: Any, key: str) -> str:
    """A short text on one line."""
    if not isinstance(raw, str) or not raw.isprintable() or len(raw) > _LONGEST_NAME:
        raise ScenarioError(
            f"{key}: expected one line of at most {_LONGEST_NAME} characters, not {_describe(raw)}"
        )
    return raw.strip()


def flag(raw: Any, key: str) -> bool:
    """True or false, in YAML's spellings."""
    return choice(("true", "false", "yes", "no", "on", "off"))(raw, key) in ("true", "yes", "on")


def row(**items: Parser) -> Parser:
    """A list with exactly these items, in order."""

    def parse(raw: Any, key: str) -> tuple[Any, ...]:
        if not isinstance(raw, list | tuple) or len(raw) != len(items):
            hint = _COMMA_HINT if isinstance(raw, list) and len(raw) > len(items) else ""
            raise ScenarioError(f"{key}: expected [{', '.join(items)}], not {_describe(raw)}{hint}")
        return tuple(parser(raw[i], f"{key}[{i}]") for i, parser in enumerate(items.values()))

    return parse


def interval(end: Parser) -> Parser:
    """A rising pair."""

    def parse(raw: Any, key: str) -> tuple[float, float]:
        low, high = row(low=end, high=end)(raw, key)
        if low >= high:
            raise ScenarioError(
                f"{key}: the first number must be below the second, not [{low:g}, {high:g}]"
            )
        return low, high

    return parse


def many(item: Parser, least: int, most: int) -> Parser:
    """A list of `least` to `most` items."""

    def parse(raw: Any, key: str) -> tuple[Any, ...]:
        if not isinstance(raw, list | tuple) or not least <= len(raw) <= most:
            raise ScenarioError(
                f"{key}: expected a list of {least} to {most} items, not {_describe(raw)}"
            )
        return tuple(item(entry, f"{key}[{i}]") for i, entry in enumerate(raw))

    return parse


def section(
    entries: Mapping[str, Parser], build: Callable[..., Any] = dict, needs: Collection[str] = ()
) -> Parser:
    """A mapping with some of `entries`, and all that it `needs`, passed to `build` as keywords."""

    def parse(raw: Any, key: str) -> Any:
        prefix = f"{key}." if key else ""
        raw = {} if raw in ("", None) else raw
        if not isinstance(raw, Mapping):
            raise ScenarioError(
                f"{key or 'top level'}: expected keys ({', '.join(entries)}), not {_describe(raw)}"
            )
        values, mistakes = {}, []
        for name, value in raw.items():
            try:
                _check_key(str(name), prefix, entries)
                values[name] = entries[name](value, prefix + name)
            except ScenarioError as error:
                mistakes.append(str(error))
        # A misspelt key has been named already, and is not called missing too.
        unknown = [str(name) for name in raw if name not in entries]
        absent = [name for name in needs if name not in raw]
        mistakes += [
            f"{prefix}{name}: missing; {key} needs {', '.join(needs)}"
            for name in absent
            if not difflib.get_close_matches(name, unknown)
        ]
        if mistakes:
            raise ScenarioError("\n".join(mistakes[:_MOST_MISTAKES]))
        return _built(key, build, **values)

    return parse


def _check_key(name: str, prefix: str, known: Collection[str]) -> None:
    if name not in known:
        cure = _COMMA_HINT if name[:1].isdigit() else f"; {suggest(name, known)}"
        raise ScenarioError(f"{prefix}{name[:40]}: unknown key{cure}")


def one_of(kinds: Mapping[str, Parser]) -> Parser:
    """A mapping with a single key, which picks the parser."""

    def parse(raw: Any, key: str) -> Any:
        values = section(kinds)(raw, key)
        if len(values) != 1:
            raise ScenarioError(f"{key}: give exactly one of {', '.join(kinds)}")
        return next(iter(values.values()))

    return parse


def then(parser: Parser, build: Callable[[Any], Any]) -> Parser:
    """`parser`, followed by `build` on its result."""
    return lambda raw, key: _built(key, build, parser(raw, key))


def _built(key: str, build: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
    with located(key, ScenarioError):
        return build(*arguments, **keywords)


def _describe(raw: Any) -> str:
    if isinstance(raw, list | tuple):
        return f"a list of {len(raw)}"
    if isinstance(raw, Mapping):
        return "a section"
    return "nothing" if raw in ("", None) else f'"{str(raw)[:40]}"'
