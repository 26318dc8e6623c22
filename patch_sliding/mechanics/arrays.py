"""Array types, and the checks that every function here makes on its input."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError

Array: TypeAlias = NDArray[Any]
Number: TypeAlias = Any
"""A float for one case or an array for a batch. Plain arithmetic serves both, and is far
quicker on floats.
"""


def shaped(name: str, value: ArrayLike, *tail: int) -> Array:
    """`value` as an array of floats whose last axes are `tail`."""
    try:
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from None
    if array.shape != tail and array.shape[array.ndim - len(tail) :] != tail:
        raise InputError(
            f"{name} must have shape (..., {', '.join(map(str, tail))}), not {array.shape}"
        )
    return array


def finite(name: str, value: ArrayLike, *tail: int) -> Array:
    """Like `shaped`, and refuses NaN and infinity."""
    array = shaped(name, value, *tail)
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, but holds NaN or infinity")
    return array


def single(name: str, value: ArrayLike, *shape: int) -> Array:
    """Like `finite`, and refuses a batch."""
    array = finite(name, value, *shape)
    if array.shape != shape:
        raise InputError(
            f"{name} must be one case of shape {shape}, not a batch of shape {array.shape}"
        )
    return array


def require_positive(**values: float) -> None:
    """Refuse any of the named numbers that is not finite and above zero."""
    for name, value in values.items():
        if not 0.0 < value < math.inf:
            raise InputError(f"{name} must be a finite number above zero, not {value!r}")


def batch_shape(**leading: tuple[int, ...]) -> tuple[int, ...]:
    """The shape that the named arguments' leading axes broadcast to."""
    try:
        return np.broadcast_shapes(*leading.values())
    except ValueError:
        shapes = ", ".join(f"{name} {shape}" for name, shape in leading.items())
        raise InputError(f"the leading axes do not broadcast: {shapes}") from None


def split(name: str, value: ArrayLike, size: int) -> list[Number]:
    """The components along the last axis: floats for one case, arrays for a batch."""
    if type(value) is np.ndarray and value.shape == (size,) and value.dtype.char == "d":
        return value.tolist()  # This is most calls in a control step.
    array = shaped(name, value, size)
    return array.tolist() if array.ndim == 1 else [array[..., index] for index in range(size)]


def join(*components: Number) -> Array:
    """The inverse of `split`."""
    for component in components:
        if not isinstance(component, float):
            break
    else:
        return np.array(components)
    joined = np.empty((*np.broadcast(*components).shape, len(components)))
    for index, component in enumerate(components):
        joined[..., index] = component
    return joined


def matrix(*rows: tuple[Number, ...]) -> Array:
    """A matrix, or a batch of them, from its entries."""
    entries = join(*(entry for row in rows for entry in row))
    return entries.reshape(*entries.shape[:-1], len(rows), len(rows[0]))


def cos_sin(angle: Number) -> tuple[Number, Number]:
    """The cosine and sine of a float or an array."""
    if isinstance(angle, float) and math.isfinite(angle):
        return math.cos(angle), math.sin(angle)
    return np.cos(angle), np.sin(angle)


def transpose(matrices: Array) -> Array:
    """Each matrix of a batch, transposed."""
    return np.swapaxes(matrices, -1, -2)


def apply(matrices: Array, vectors: Array) -> Array:
    """Each matrix of a batch times its vector."""
    return (matrices @ vectors[..., None])[..., 0]


def dot(first: Array, second: Array) -> Number:
    """The scalar product along the last axis."""
    return (first * second).sum(axis=-1)
