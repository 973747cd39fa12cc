"""Clique merging (Achterberg and others, 2020). Rows that forbid each pair of x, y and z allow one
half for each, and the single row ``x + y + z <= 1`` does not.

A *literal* is a binary or its complement, and a *clique* is a set of literals of which at most one
is true. Each such row is extended greedily, and the rows that it then contains are dropped. Ties
are broken by the colours of the search for symmetries, so that equal machines are treated alike.
"""

import numpy as np

from lpkit.core.lp_data import LpData
from lpkit.methods.integer.added_rows import with_only_rows, with_rows
from lpkit.methods.integer.propagation.probing import work_budget
from lpkit.methods.integer.restarts import Strengthened
from lpkit.methods.integer.symmetry.detection import SymmetrySearch
from lpkit.numerics.jit import Flags, Ints, Longs, Record, kernel
from lpkit.numerics.linalg.matrix import SparseMatrix, transposed


class Cliques(Record):
    """Literal ``2 j + v`` says that the binary j is at its lower (0) or upper (1) bound. Clique i
    is that of row i, and is empty if the row is of another kind."""

    members: SparseMatrix  # a column for each clique
    holders: SparseMatrix  # a column for each literal
    is_open: Flags  # by clique: its row says nothing else, and has not been dropped
    is_dropped: Flags
    merged: SparseMatrix  # the new cliques
    count: int
    rival: Ints  # the literals that exclude all the members so far
    seen_at: Longs  # by literal
    turn: int
    colour: Longs  # by variable
    shared: Ints  # by clique: its members in the new one
    work: int

    def __init__(self, model: LpData) -> None:
        literals, entries = 2 * model.columns, int(model.matrix.start[-1])
        self.members = SparseMatrix.empty(literals, model.rows, entries)
        self.is_open, self.is_dropped = np.zeros((2, model.rows), bool)
        read_cliques(self.members, self.is_open, model, transposed(model.matrix))
        self.holders = transposed(self.members)
        self.merged = SparseMatrix.empty(literals, model.rows, 2 * entries + literals)
        self.rival, self.seen_at = np.empty(literals, np.int32), np.zeros(literals, np.int64)
        self.shared = np.zeros(model.rows, np.int32)


def with_merged_cliques(model: LpData) -> Strengthened:
    cliques = Cliques(model)
    if np.count_nonzero(cliques.is_open) < 2:
        return Strengthened(model, model.rows)
    colours = SymmetrySearch(model, work_budget(model) // 4, lambda: None).first_colours()
    cliques.colour, of_rows = np.split(colours, [model.columns])
    longest_first = np.lexsort((of_rows, -np.diff(cliques.members.start)))
    merge_cliques(cliques, longest_first[cliques.is_open[longest_first]], work_budget(model))
    if not cliques.is_dropped.any():
        return Strengthened(model, model.rows)
    start = cliques.merged.start[: cliques.count + 1]
    j, is_upper = np.divmod(cliques.merged.index[: start[-1]], 2)
    rows = SparseMatrix(model.columns, start, j, 2.0 * is_upper - 1)
    at_false = np.where(is_upper, model.lower[j], -model.upper[j])
    upper = 1 + np.bincount(rows.column_of_entries(), at_false, cliques.count).astype(float)
    rest = with_only_rows(model, np.flatnonzero(~cliques.is_dropped))
    merged = with_rows(rest, rows, upper - np.inf, upper)
    return Strengthened(merged, model.rows, "merged_cliques", model.rows - rest.rows)


@kernel
def read_cliques(
    members: SparseMatrix, is_open: Flags, model: LpData, by_row: SparseMatrix
) -> None:
    for row in range(model.rows):
        members.start[row + 1] = members.start[row]
        has_one_side = model.row_upper[row] - model.row_lower[row] == np.inf
        if read_side(members, model, by_row, row, 1.0, model.row_upper[row]) or read_side(
            members, model, by_row, row, -1.0, -model.row_lower[row]
        ):
            members.start[row + 1] += by_row.start[row + 1] - by_row.start[row]
            is_open[row] = has_one_side and by_row.start[row + 1] - by_row.start[row] > 1


@kernel
def read_side(
    members: SparseMatrix, model: LpData, by_row: SparseMatrix, row: int, sign: float, room: float
) -> bool:
    """Whether this side has room for any one literal, and for no two."""
    if room == np.inf:
        return False
    lightest, second, heaviest, slot = np.inf, np.inf, 0.0, members.start[row]
    for entry in range(by_row.start[row], by_row.start[row + 1]):
        j, rate = by_row.index[entry], sign * by_row.value[entry]
        is_binary = model.integer[j] and model.upper[j] - model.lower[j] == 1.0
        if not (is_binary and abs(rate) * (1 + abs(model.lower[j])) < 1e6):
            return False
        room -= rate * (model.lower[j] if rate > 0.0 else model.upper[j])
        lightest, second = min(lightest, abs(rate)), min(second, max(lightest, abs(rate)))
        members.index[slot], members.value[slot] = 2 * j + (rate > 0.0), 1.0
        heaviest, slot = max(heaviest, abs(rate)), slot + 1
    return heaviest <= room < lightest + second - 1e-3


@kernel
def merge_cliques(cliques: Cliques, order: Longs, most_work: int) -> None:
    members, merged = cliques.members, cliques.merged
    for k in range(len(order)):
        clique, first = order[k], merged.start[cliques.count]
        has_room = first + merged.rows <= len(merged.index)
        if cliques.is_open[clique] and cliques.work < most_work and has_room:
            end = extend(cliques, clique, first)
            has_grown = end - first > members.start[clique + 1] - members.start[clique]
            cliques.is_open[clique] = has_grown
            if drop_contained(cliques, first, end, False) > has_grown:  # else it is only denser
                drop_contained(cliques, first, end, True)
                cliques.count += has_grown
                merged.start[cliques.count] = end if has_grown else first
            cliques.is_open[clique] = not cliques.is_dropped[clique]


@kernel
def extend(cliques: Cliques, clique: int, first: int) -> int:
    """Write the clique and whatever can join it into `merged`, from `first`. Returns the end."""
    members, merged, end, rivals = cliques.members, cliques.merged, first, 0
    for entry in range(members.start[clique], members.start[clique + 1]):
        merged.index[end], end = members.index[entry], end + 1
        if end == first + 1 or rivals > 0:
            rivals = keep_rivals(cliques, members.index[entry], clique, rivals)
    while rivals > 0:
        best = cliques.rival[0]
        for k in range(rivals):
            if cliques.colour[cliques.rival[k] // 2] < cliques.colour[best // 2]:
                best = cliques.rival[k]
        merged.index[end], end = best, end + 1
        rivals = keep_rivals(cliques, best, clique, rivals)
    return end


@kernel
def keep_rivals(cliques: Cliques, literal: int, own: int, rivals: int) -> int:
    """Keep those that share a clique with this literal, other than `own`. With no rivals so far,
    all such literals are listed. Returns how many there are."""
    members, holders, count = cliques.members, cliques.holders, 0
    cliques.turn += 1
    for holder in range(holders.start[literal], holders.start[literal + 1]):
        clique = holders.index[holder]
        if clique == own:
            continue
        for entry in range(members.start[clique], members.start[clique + 1]):
            other, cliques.work = members.index[entry], cliques.work + 1
            if cliques.seen_at[other] != cliques.turn and other != literal:
                cliques.seen_at[other] = cliques.turn
                if rivals == 0:
                    cliques.rival[count], count = other, count + 1
    for k in range(rivals):
        if cliques.seen_at[cliques.rival[k]] == cliques.turn:
            cliques.rival[count], count = cliques.rival[k], count + 1
    return count


@kernel
def drop_contained(cliques: Cliques, first: int, end: int, is_final: bool) -> int:
    """Count the open rows within the new clique, and drop them if `is_final`."""
    members, holders, count = cliques.members, cliques.holders, 0
    for is_clearing in (False, True):  # the second pass sets `shared` back to zero
        for slot in range(first, end):
            literal = cliques.merged.index[slot]
            cliques.work += holders.start[literal + 1] - holders.start[literal]
            for holder in range(holders.start[literal], holders.start[literal + 1]):
                clique = holders.index[holder]
                cliques.shared[clique] = 0 if is_clearing else cliques.shared[clique] + 1
                size = members.start[clique + 1] - members.start[clique]
                if cliques.shared[clique] == size and cliques.is_open[clique]:
                    count += 1
                    cliques.is_open[clique], cliques.is_dropped[clique] = not is_final, is_final
    return count
