"""All that the search asks of a kind of unit.

Given the stops and the cycle time, units are independent. One `Units` object stands for all the
line's units of one kind, so that it can treat them in whole arrays. It answers three questions:

1. For these cells of cycle time, what do you add to the path bound?   `Units.relax`
2. Under these stops, which options could be in a better plan?         `Relaxation.offers`
3. Which feed rates and speeds give these intervals?                   `Units.setter`
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from tevg.model.stops import Tick
from tevg.solver.arrays import Bools, Floats, Ints
from tevg.solver.cutting.slides import Slides
from tevg.solver.cutting.window_table import WindowTable
from tevg.solver.goal import Goal
from tevg.solver.units.menu import Menu
from tevg.solver.units.path_terms import PathTerms

# [row, cell]: what these units' tool changes must stay under, in a plan that beats the incumbent.
# It falls as the incumbent improves, so it is asked for anew each time.
Allowance = Callable[[], Floats]


class Cells(NamedTuple):
    """Ascending ranges of cycle time, with both ends included."""

    fast: Floats
    slow: Floats

    def where(self, keep: Ints) -> "Cells":
        return Cells(self.fast[keep], self.slow[keep])


class Offer(NamedTuple):
    """`decode` turns one option for each unit into the levels of `Units.cuts`, and the cycle they need.

    It also gives the ln(life) of each cut's tool, which counts only where the risk is priced.
    """

    menu: Menu
    decode: Callable[[Ints], tuple[Ints, float, Floats | float]]


class Relaxation(ABC):
    """Bounds on the cost of one kind's tool changes, for one goal and one batch of cells.

    Methods take cells by their positions in that batch, ascending.
    """

    terms: PathTerms
    coupling_work = 0  # about how many numbers `coupled` works out; known after `narrow`

    @abstractmethod
    def narrow(self, cells: Ints) -> None:
        """Only these cells will be asked about. Called before any method below."""

    @abstractmethod
    def lower_bound(self, stops: Ints, cells: Ints) -> Floats:
        """[row, cell]: no way to run these units, with these stops and within the cell, costs less."""

    @abstractmethod
    def offers(self, stops: Ints, cells: Ints, allowance: Allowance, quick: bool) -> Iterator[Offer]:
        """Ever fuller offers, or none if a unit has no option.

        For each way to keep the allowance in one of the cells, the last must hold one that is no
        slower and no more expensive. With `quick`, any good guess will do. On a line with
        `cycle_time`, one cell is asked for at a time, and the cycle is that cell's slow end.
        """

    def coupled(self, cells: Ints) -> PathTerms:
        """Other valid terms, for just these cells, that are worth their cost in a long search."""
        return self.terms.where(cells)


class Setter(Protocol):
    """The settings of one kind's slides, for given intervals."""

    needs: Floats  # for each slide, the least cycle time; inf if it has no setting

    def settings(self, cycle: float) -> tuple[Floats, Floats]:
        """Each slide's x and each tool's u, with the most life to spare within this cycle time."""


class Units(ABC):
    """Made from the slides that `claims` picks, which a table has shown to have windows."""

    count: int  # of units
    fastest_cycle: float  # with every tool at the shortest interval; inf if there is no setting
    slowest_cycle: float  # no option needs more
    # The cycle times of the options, or None if they are too many to list. Bounds then rest on prices.
    cycle_times: Floats | None
    # Condition E: one way to run a unit within a cycle time gives every tool its longest life.
    obeys_e: bool
    most_cells = 1024  # in one batch, to bound the memory

    def __init__(self, table: WindowTable, slides: Ints, tick: Tick) -> None:
        self.table, self.slides, self.tick = table, slides, tick
        self.members = table.slides.members(slides)
        self.cuts = self.members.cuts

    @classmethod
    @abstractmethod
    def claims(cls, table: WindowTable, enforced: Bools) -> Bools:
        """The slides of this kind. `enforced` marks those that `overruns` has named."""

    @abstractmethod
    def relax(self, goal: Goal, cells: Cells, likely: Ints) -> Relaxation:
        """`likely` are the stops of a good plan: the ones for which a bound had best be tight."""

    @abstractmethod
    def setter(self, slides: Slides, needed: Floats, cycle: float) -> Setter:
        """For the ln(life) of `cuts` that the search found at this cycle time. `slides` may be eased less."""

    def allows(self, cycles: Floats) -> Bools:
        """The cycle times at which every unit has a setting."""
        return cycles >= self.fastest_cycle

    def overruns(self, levels: Ints, cycle: float) -> tuple[Ints, Floats]:
        """The slides that need more than `cycle` because this kind leaves a limit out, and what they need.

        Such lazy constraints are then enforced: another kind must claim those slides.
        """
        return np.zeros(0, dtype=np.intp), np.zeros(0)
