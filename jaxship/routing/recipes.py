"""Route tables that are made from others, a few rows at a time.

A block of rows stays in the processor's cache through all its edits, and whoever packs it for a device never
holds the whole table.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from jaxship.routing.next_hop import RouteTable

_CELLS_AT_ONCE = 1 << 19
_THREADS = 2
"""More would only wait for the interpreter."""

Edit = Callable[[RouteTable, slice], None]
"""Changes a block in place. The slice says which of the table's rows it holds."""


@dataclass(frozen=True, eq=False)
class Recipe:
    source: "RouteTable | Recipe"
    edits: Sequence[Edit] = ()

    @property
    def origin(self) -> RouteTable:
        return self.source.origin if isinstance(self.source, Recipe) else self.source

    @property
    def changes_nothing(self) -> bool:
        return not self.edits and (isinstance(self.source, RouteTable) or self.source.changes_nothing)


def for_each_block(recipes: Sequence[Recipe], use: Callable[[int, slice, RouteTable], None]) -> None:
    """Calls `use(number of the recipe, rows, block)`, from several threads. It must not change the block."""

    def make(rows: slice) -> None:
        made: dict[Recipe, RouteTable] = {}
        for number, recipe in enumerate(recipes):
            use(number, rows, _block(recipe, rows, made))

    if recipes:
        targets, nodes = recipes[0].origin.minutes.shape
        step = max(_CELLS_AT_ONCE // nodes, 1)
        blocks = [slice(first, min(first + step, targets)) for first in range(0, targets, step)]
        with ThreadPoolExecutor(_THREADS, "jaxship-routes") as pool:
            list(pool.map(make, blocks))


def whole_tables(recipes: Sequence[Recipe]) -> list[RouteTable]:
    new = {recipe: _mapped(recipe.origin, np.empty_like) for recipe in recipes if not recipe.changes_nothing}
    tables = list(new.values())

    def keep(number: int, rows: slice, block: RouteTable) -> None:
        table = tables[number]
        table.minutes[rows], table.next_hop[rows] = block.minutes, block.next_hop
        table.next_crossing[rows] = block.next_crossing

    for_each_block(list(new), keep)
    return [new.get(recipe, recipe.origin) for recipe in recipes]


def _block(recipe: Recipe | RouteTable, rows: slice, made: dict[Recipe, RouteTable]) -> RouteTable:
    if isinstance(recipe, RouteTable):
        return _mapped(recipe, lambda part: part[rows])
    if recipe not in made:
        block = _block(recipe.source, rows, made)
        made[recipe] = _mapped(block, np.copy) if recipe.edits else block
        for edit in recipe.edits:
            edit(made[recipe], rows)
    return made[recipe]


def _mapped(table: RouteTable, change: Callable[[np.ndarray], np.ndarray]) -> RouteTable:
    return RouteTable(table.network, *map(change, (table.minutes, table.next_hop, table.next_crossing)))
