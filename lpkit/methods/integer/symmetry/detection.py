"""Find symmetries by colour refinement (after McKay, 1981, and Darga, Sakallah and Markov, 2008).

The columns and the rows are the vertices of a graph. Each starts with a colour for its numbers, and
then mixes in those of its neighbours, until no more can be told apart. Only vertices of one colour
can change places. To see whether two do, each gets a special colour in a colouring of its own, and
the two results are matched. Colours are hashes, so every match is checked on the model.
"""

from collections.abc import Callable

import numpy as np

from lpkit.core.lp_data import LpData
from lpkit.methods.integer.symmetry.orbits import Group, join_orbits
from lpkit.numerics.jit import Floats, Longs, kernel
from lpkit.numerics.linalg.hashing import scramble
from lpkit.numerics.linalg.matrix import SparseMatrix

MOST_GENERATORS = 100
LEAST_MOVED = 0.2
"""Of the integers. With fewer, a branch would seldom meet an orbit."""
WORK_OF_A_CALL = 10_000


class SymmetrySearch:
    def __init__(self, model: LpData, most_work: int, stop_if_due: Callable[[], object]) -> None:
        self.model, self.work_left, self.stop_if_due = model, most_work, stop_if_due
        self.labels = (model.matrix.value + 0.0).view(np.int64)
        of_columns = [model.lower, model.upper, model.cost, 1.0 * model.integer]
        of_rows = [model.row_lower, model.row_upper, *np.full((2, model.rows), -1.0)]
        self.numbers = np.hstack([of_columns, of_rows]) + 0.0

    def group(self, guidance: Floats) -> Group | None:
        """As much of it as the work allows. It also keeps each row of `guidance`, such as the
        user's priorities."""
        model, generators = self.model, []
        self.numbers = np.vstack([self.numbers, np.pad(guidance + 0.0, ((0, 0), (0, model.rows)))])
        orbit = np.arange(model.columns + model.rows)
        for colours, cell, finer in reversed(self.path()):
            for vertex in cell[1:]:
                if orbit[vertex] == orbit[cell[0]] or self.work_left < 0:
                    continue
                image = self.match(finer, self.singled_out(colours, vertex))
                if image is not None:
                    join_orbits(orbit, image)
                    generators.append(image[: model.columns])
        integers = np.flatnonzero(model.integer)
        useful = [image for image in generators if (image[integers] != integers).any()]
        moved = np.count_nonzero(np.bincount(orbit)[orbit[integers]] > 1)
        is_worthwhile = useful and moved >= LEAST_MOVED * len(integers)
        return Group(useful[-MOST_GENERATORS:]) if is_worthwhile else None

    def path(self) -> list[tuple[Longs, Longs, Longs]]:
        """Single out one vertex after another. Each level has its colours, the vertices of one of
        them, and the colours once the first of those is singled out."""
        reserve = self.work_left / 2
        colours, levels = self.first_colours(), []
        while self.work_left > reserve and len(cell := self.next_cell(colours)) > 1:
            finer = self.singled_out(colours, cell[0])
            levels.append((colours, cell, finer))
            colours = finer
        return levels

    def first_colours(self) -> Longs:
        """They do not depend on the order of the columns and rows."""
        colours = np.zeros(self.numbers.shape[1], np.int64)
        for numbers in self.numbers:
            mix_in(colours, numbers.view(np.int64))
        return self.refined(colours)

    def next_cell(self, colours: Longs) -> Longs:
        """The most rows of one colour, or else the most integers. A row tends to stand for one
        machine or one job, and a variable for both."""
        columns = self.model.columns
        for vertices in (np.arange(columns, len(colours)), np.flatnonzero(self.model.integer)):
            kinds, counts = np.unique(colours[vertices], return_counts=True)
            if counts.max(initial=0) > 1:
                return np.flatnonzero(colours == kinds[counts.argmax()])
        return np.empty(0, np.int64)

    def singled_out(self, colours: Longs, vertex: int) -> Longs:
        colours = colours.copy()
        colours[vertex] = ~colours[vertex]
        return self.refined(colours)

    def refined(self, colours: Longs) -> Longs:
        before, count = -1, 0
        while before < count < len(colours) and self.work_left >= 0:
            self.stop_if_due()
            mix_in_neighbours(self.model.matrix, self.labels, colours)
            before, count = count, 1 + int(np.count_nonzero(np.diff(np.sort(colours))))
            self.work_left -= 2 * len(self.labels) + 5 * len(colours) + WORK_OF_A_CALL
        return colours

    def match(self, ours: Longs, theirs: Longs) -> Longs | None:
        """A symmetry that takes each vertex to one of the same colour in `theirs`. Most move few
        vertices, so the guess is that one with the same colour in both stays where it is."""
        while self.work_left >= 0:
            moved = np.flatnonzero(ours != theirs)
            source = moved[np.argsort(ours[moved], kind="stable")]
            target = moved[np.argsort(theirs[moved], kind="stable")]
            if (ours[source] != theirs[target]).any():
                return None
            image = np.arange(len(ours))
            image[source] = target
            are_alike = (self.numbers[:, source] == self.numbers[:, target]).all()
            if are_alike and keeps_matrix(self.model.matrix, image, np.zeros(self.model.rows)):
                return image
            guessed = np.flatnonzero(np.diff(ours[source]) == 0)
            if not len(guessed):
                return None
            ours = self.singled_out(ours, source[guessed[0]])
            theirs = self.singled_out(theirs, target[guessed[0]])
        return None


@kernel
def mix_in(colours: Longs, labels: Longs) -> None:
    for vertex in range(len(colours)):
        colours[vertex] = scramble(colours[vertex] + scramble(labels[vertex]))


@kernel
def mix_in_neighbours(matrix: SparseMatrix, labels: Longs, colours: Longs) -> None:
    """A sum of hashes does not depend on the order of the neighbours."""
    columns = matrix.columns
    for j in range(columns):
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            colours[j] += scramble(colours[columns + matrix.index[entry]] ^ labels[entry])
        colours[j] = scramble(colours[j])
    for j in range(columns):
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            colours[columns + matrix.index[entry]] += scramble(colours[j] ^ labels[entry])


@kernel
def keeps_matrix(matrix: SparseMatrix, image: Longs, dense: Floats) -> bool:
    columns, start = matrix.columns, matrix.start
    for j in range(columns):
        k = image[j]
        if start[k + 1] - start[k] != start[j + 1] - start[j]:
            return False
        for entry in range(start[j], start[j + 1]):
            dense[image[columns + matrix.index[entry]] - columns] = matrix.value[entry]
        for entry in range(start[k], start[k + 1]):
            if dense[matrix.index[entry]] != matrix.value[entry]:
                return False
            dense[matrix.index[entry]] = 0.0
    return True
