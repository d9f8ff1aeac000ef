"""Long loops report here. Nothing is shown unless a front end listens."""

from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import TypeVar

_Item = TypeVar("_Item")

listener: ContextVar[Callable[[str, int, int], None] | None] = ContextVar("listener", default=None)
"""Called with a label, the steps done and the steps in all."""


def track(items: Iterable[_Item], total: int, label: str) -> Iterator[_Item]:
    report = listener.get()
    for done, item in enumerate(items, start=1):
        yield item
        if report and total > 1:
            report(label, done, total)
