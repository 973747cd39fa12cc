"""The places at which a test can check that a solve has not lost an optimum which it knows."""

from typing import Any


class Witness:
    """This one checks nothing. `tools/fuzz/witness.py` has the one that follows a known optimal
    point, as SCIP's debug solution does."""

    def through(self, transform: Any) -> "Witness":
        """The witness of the model that this transformation makes."""
        return self

    def watch(self, search: Any) -> None:
        """The checks that follow are about this search."""

    def check(self, step: str, is_open: bool = True) -> bool:
        """After a step that has narrowed the node in hand, or closed it. Returns `is_open`."""
        return is_open

    def check_infeasible(self, step: str) -> None:
        """After a reduction that has left no point."""

    def check_children(self, children: list[Any]) -> None:
        """After a branch, which leaves out the children that strong branching has closed."""

    def check_cuts(self, pool: Any, families: list[str]) -> None:
        """After a round of separation."""


NO_WITNESS = Witness()
