"""The factorization B = L U of a basis: and solves with it.

Rows and positions are renumbered by the step at which they were pivoted on, which makes L and U
triangular as stored. The Forrest-Tomlin update retires a step and adds a last one, so they stay so.
"""

from lpkit.numerics.jit import Floats, Ints, Record, kernel
from lpkit.numerics.jit.layout import empty, lay_out, part
from lpkit.numerics.linalg import NONE
from lpkit.numerics.linalg.dense_tail import admit_deferred, eliminate_dense_tail, load_dense_tail
from lpkit.numerics.linalg.elimination import (
    Elimination,
    effort_of,
    index_by_rows,
    pivot_on_column_singletons,
    pivot_on_row_singletons,
    pivot_on_unit_columns,
)
from lpkit.numerics.linalg.markowitz import SPARE_ROOM, Nucleus, eliminate, find_pivot, load_nucleus
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.numerics.linalg.triangle import (
    FINISH_WORK,
    Triangle,
    assemble,
    backward_dense,
    backward_partial,
    backward_sparse,
    dense_work,
    finish_unknown,
    forward_dense,
    forward_sparse,
    partial_work,
    sparse_work,
)
from lpkit.numerics.linalg.vector import SparseVector, list_nonzeros

FACTORIZED, SINGULAR, OUT_OF_ROOM, PAUSED = range(4)

BATCH_WORK = 40_000_000
"""A factorization pauses after so much, some hundredths of a second, so that a limit can end it."""

DENSE_TAIL = 0.4
"""The density of the nucleus from which it is eliminated as a dense matrix."""

SORTED_FROM = 4000
"""The length from which vectors no longer fit into the processor's first cache."""

FORGETTING = 0.1
"""The weight of the latest solve in a vector's expected number of nonzeros."""


class HalfSolved(Record):
    """A vector between the two triangular solves, packed: what the update is made from."""

    step: Ints = empty("most_steps")
    value: Floats = empty("most_steps")
    count: int


class LU(Record):
    """The factors of a basis, with the updates since it was factorized."""

    _keeps_work = True
    size: int
    updates: int
    most_updates: int
    elimination: Elimination = part()
    nucleus: Nucleus = part(capacity="2 * capacity")
    lower: Triangle = part()  # L, and a row eta for each update
    upper: Triangle = part()  # the transpose of U with each column over its pivot, and the spikes
    row_of_step: Ints = empty("most_steps")
    position_of_step: Ints = empty("most_steps")
    by_step: SparseVector = part(size="most_steps")  # zero between solves
    spike: HalfSolved = part()  # of the entering column
    eta: HalfSolved = part()  # of the leaving position's unit vector
    work: int  # in the loops of a basis update, since the factorization
    earlier_work: int  # that, and the factorizations, before
    batch_work: int
    is_paused: bool
    resumes: bool  # the next factorization is the rest of the paused one

    def __init__(self, size: int, capacity: int, most_updates: int = 0) -> None:
        self.size, self.most_updates = size, most_updates
        lay_out(self, size=size, most_steps=size + self.most_updates, capacity=capacity)
        self.batch_work = BATCH_WORK

    def make_room(self) -> None:
        """The answer to OUT_OF_ROOM, and to PAUSED if the work is to go on. `factorize` must be
        called next, on the same basis."""
        if self.is_paused:
            self.resumes = True
            return
        search, capacity = (
            (self.nucleus.threshold, self.nucleus.lines_searched),
            3 * len(self.lower.twin),
        )
        if 2 * capacity >= 2**31:
            raise MemoryError("the factors of the basis outgrow 32-bit indices")
        self.earlier_work += self.lower.work + self.upper.work
        lay_out(self, size=self.size, most_steps=self.size + self.most_updates, capacity=capacity)
        self.nucleus.threshold, self.nucleus.lines_searched = search


@kernel
def factorize(lu: LU, matrix: SparseMatrix, basic: Ints) -> int:
    """Factorize the columns `basic` of the matrix.

    After SINGULAR, the dependent positions and as many rows are left ACTIVE in `lu.elimination`.
    """
    elimination, nucleus, capacity = lu.elimination, lu.nucleus, len(lu.lower.twin)
    resumes, lu.resumes, lu.is_paused = lu.resumes, False, False
    if not resumes:
        if pivot_on_unit_columns(elimination, matrix, basic) + SPARE_ROOM * lu.size > capacity:
            return OUT_OF_ROOM
        index_by_rows(elimination, matrix, basic)
        pivot_on_column_singletons(elimination, matrix, basic)
        pivot_on_row_singletons(elimination, matrix, basic)
        nucleus.tail_size = 0
        if elimination.steps < lu.size:
            load_nucleus(nucleus, elimination, matrix, basic)
    outcome = eliminate_nucleus(nucleus, elimination, matrix, basic, lu.batch_work)
    if outcome != FACTORIZED:
        lu.is_paused = outcome == PAUSED
        return outcome
    number_by_steps(lu)
    elimination.work += 12 * (elimination.lower.count + elimination.upper.count)
    lu.earlier_work += elimination.work
    lu.updates = 0
    return FACTORIZED


@kernel
def eliminate_nucleus(
    nucleus: Nucleus, elimination: Elimination, matrix: SparseMatrix, basic: Ints, work: int
) -> int:
    """It pauses after so much more work."""
    size, capacity, pause = len(basic), len(elimination.upper.row), effort_of(elimination) + work
    while elimination.steps < size and nucleus.tail_size == 0:
        if effort_of(elimination) > pause:
            return PAUSED
        active = size - elimination.steps
        filled = max(elimination.lower.count, elimination.upper.count)
        if 3 * (filled + nucleus.entries) > 2 * capacity:  # a third is kept for the updates
            return OUT_OF_ROOM
        # The deferred columns count as full: a dense matrix needs the stabler partial pivoting.
        is_dense = nucleus.entries + nucleus.deferred_count * active > DENSE_TAIL * active * active
        if nucleus.deferred_count > 0 and (is_dense or nucleus.is_admitting):
            nucleus.is_admitting = True
            if not admit_deferred(nucleus, elimination, matrix, basic):
                return OUT_OF_ROOM
        elif is_dense:
            if nucleus.columns.used + active * active > len(nucleus.columns.value):
                return OUT_OF_ROOM
            load_dense_tail(nucleus, elimination)
        else:
            row, position = find_pivot(nucleus, elimination)
            if row == NONE and nucleus.deferred_count == 0:
                break
            nucleus.is_admitting = row == NONE
            if row != NONE and not eliminate(nucleus, elimination, row, position):
                return OUT_OF_ROOM
    if nucleus.tail_size > 0 and not eliminate_dense_tail(nucleus, elimination, pause):
        return PAUSED
    return FACTORIZED if elimination.steps == size else SINGULAR


@kernel
def number_by_steps(lu: LU) -> None:
    """Turn the elimination's entries into the two triangles, dividing by the pivots."""
    elimination = lu.elimination
    lower, upper = elimination.lower, elimination.upper
    for k in range(lu.size):
        lu.row_of_step[elimination.step_of_row[k]] = k
        lu.position_of_step[elimination.step_of_position[k]] = k
    for entry in range(lower.count):
        lower.row[entry] = elimination.step_of_row[lower.row[entry]]
        lower.column[entry] = elimination.step_of_position[lower.column[entry]]
        lower.value[entry] *= elimination.inverse_pivot[lower.column[entry]]
    for entry in range(upper.count):
        upper.row[entry] = elimination.step_of_position[upper.row[entry]]
        upper.column[entry] = elimination.step_of_row[upper.column[entry]]
        upper.value[entry] *= elimination.inverse_pivot[upper.row[entry]]
    assemble(lu.lower, lower)
    assemble(lu.upper, upper)


@kernel
def ftran(lu: LU, vector: SparseVector, for_update: bool) -> None:
    """Solve B x = vector in place. `for_update` marks the vector as the entering column."""
    x, count = lu.by_step, 0
    take_by_rows(lu, vector)
    forward(lu.lower, x, vector)
    if for_update:
        pack(x, lu.spike)
    backward(lu.upper, x, vector)
    for k in range(x.count):
        step = x.index[k]
        entry, x.value[step] = x.value[step] * lu.elimination.inverse_pivot[step], 0.0
        vector.index[count] = position = lu.position_of_step[step]
        vector.value[position] += entry  # a retired step adds zero
        count += entry != 0.0
    vector.count = count


@kernel
def partial_ftran(lu: LU, vector: SparseVector, wanted: SparseVector) -> None:
    """Solve B x = vector in place, if need be only where `wanted` has its nonzeros. Most of a large
    basis is slacks, and each of their entries can be computed, or left out, by itself."""
    x, elimination, upper = lu.by_step, lu.elimination, lu.upper
    nonzeros = max(vector.expected_count, vector.count)
    whole_work = min(sparse_work(upper, nonzeros, vector.work_at_end), dense_work(upper, nonzeros))
    if whole_work + 3 * nonzeros <= partial_work(upper, wanted.count):
        ftran(lu, vector, False)
        return
    take_by_rows(lu, vector)
    if sparse_work(lu.lower, x.count, vector.work_halfway) < lu.lower.by_row.count:
        forward_sparse(lu.lower, x)
    else:
        forward_dense(lu.lower, x.value)
    backward_partial(upper, x.value)
    for k in range(wanted.count):
        vector.index[k] = position = wanted.index[k]
        step = elimination.step_of_position[position]
        entry = finish_unknown(upper, x.value, step)
        vector.value[position] = entry * elimination.inverse_pivot[step]
    vector.count = wanted.count
    vector.expected_count *= 0.99  # so that a whole solve measures it again now and then
    for step in range(upper.size):
        x.value[step] = 0.0
    upper.work += upper.size // 8 + FINISH_WORK * wanted.count


@kernel(inline=True)
def take_by_rows(lu: LU, vector: SparseVector) -> None:
    """Move the right side of an `ftran` to `by_step`."""
    x = lu.by_step
    for k in range(vector.count):
        row = vector.index[k]
        x.index[k] = step = lu.elimination.step_of_row[row]
        x.value[step], vector.value[row] = vector.value[row], 0.0
    x.count = vector.count


@kernel
def btran(lu: LU, vector: SparseVector, for_update: bool) -> None:
    """Solve B' y = vector in place. `for_update` marks it as the leaving position's unit vector."""
    x, elimination = lu.by_step, lu.elimination
    for k in range(vector.count):
        position = vector.index[k]
        x.index[k] = step = elimination.step_of_position[position]
        x.value[step] = vector.value[position] * elimination.inverse_pivot[step]
        vector.value[position] = 0.0
    x.count = vector.count
    forward(lu.upper, x, vector)
    if for_update:
        pack(x, lu.eta)
    backward(lu.lower, x, vector)
    count = 0
    for k in range(x.count):
        step = x.index[k]
        if step < lu.size:
            vector.index[count] = row = lu.row_of_step[step]
            vector.value[row] = x.value[step]
            count += 1
        x.value[step] = 0.0
    vector.count = count
    sort_if_long(vector)


@kernel(inline=True)
def sort_if_long(vector: SparseVector) -> None:
    """Loops over a list in order find their data in the processor's cache."""
    if SORTED_FROM < len(vector.value) < 20 * vector.count:
        list_nonzeros(vector, len(vector.value))


@kernel
def forward(triangle: Triangle, x: SparseVector, history: SparseVector) -> None:
    """The first half of a solve, in the form that the vector's history suggests."""
    nonzeros, before = max(history.expected_halfway, x.count), triangle.work
    if sparse_work(triangle, nonzeros, history.work_halfway) < dense_work(triangle, nonzeros):
        forward_sparse(triangle, x)
        for_each = (triangle.work - before) / max(x.count, nonzeros, 1.0)
        history.work_halfway += FORGETTING * (for_each - history.work_halfway)
    else:
        forward_dense(triangle, x.value)
        search(triangle, x)
    history.expected_halfway += FORGETTING * (x.count - history.expected_halfway)


@kernel
def backward(triangle: Triangle, x: SparseVector, history: SparseVector) -> None:
    """The second half, likewise."""
    nonzeros, before = max(history.expected_count, x.count), triangle.work
    if sparse_work(triangle, nonzeros, history.work_at_end) < dense_work(triangle, nonzeros):
        backward_sparse(triangle, x)
        for_each = (triangle.work - before) / max(x.count, nonzeros, 1.0)
        history.work_at_end += FORGETTING * (for_each - history.work_at_end)
    else:
        backward_dense(triangle, x.value)
        search(triangle, x)
    history.expected_count += FORGETTING * (x.count - history.expected_count)


@kernel(inline=True)
def search(triangle: Triangle, x: SparseVector) -> None:
    list_nonzeros(x, triangle.size)
    triangle.work += triangle.size // 3 + 2 * x.count


@kernel
def pack(x: SparseVector, packed: HalfSolved) -> None:
    for k in range(x.count):
        packed.step[k], packed.value[k] = x.index[k], x.value[x.index[k]]
    packed.count = x.count


@kernel(inline=True)
def total_work(lu: LU) -> int:
    return lu.earlier_work + lu.work + lu.lower.work + lu.upper.work
