"""Items that are kept from one figure to the next, since making one costs more than changing it."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from PySide6.QtWidgets import QGraphicsItem

T = TypeVar("T")
Item = TypeVar("Item", bound=QGraphicsItem)


class Pool(Generic[Item]):
    """Reusable items of one class. `add` puts a newly made item on the plot."""

    def __init__(self, make: Callable[[], Item], add: Callable[[Item], object]) -> None:
        self._make, self._add = make, add
        self._items: list[Item] = []

    def lend(self, things: Sequence[T]) -> list[tuple[Item, T]]:
        """An item to show for each thing. The rest are hidden."""
        while len(self._items) < len(things):
            self._items.append(self._make())
            self._add(self._items[-1])
        for index, item in enumerate(self._items):
            if item.isVisible() != (index < len(things)):
                item.setVisible(index < len(things))
        return list(zip(self._items, things, strict=False))
