"""The progress bar of long jobs."""

from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")


def progress(items: Iterable[Item], doing: str, total: int, unit: str) -> Iterable[Item]:
    """`items`, with a bar on standard error if that is a terminal and the job takes more than a
    second.
    """
    bar: Iterable[Item] = tqdm(
        items, doing, total, leave=False, unit=unit, unit_scale=total > 999, disable=None, delay=1
    )
    return bar
