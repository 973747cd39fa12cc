"""The arithmetic of a supernodal LDL': load a panel, update it by an earlier one, eliminate."""

from lpkit.numerics.jit import Floats, Ints, Record, kernel
from lpkit.numerics.jit.layout import empty, lay_out, part
from lpkit.numerics.linalg.blas import Blas, address, subtract_product
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.numerics.linalg.supernodes import WIDEST, Supernodes, shape_of

SMALL_PRODUCT = 800
"""A product of fewer multiply-adds is not worth a call of BLAS."""
THIN = 4
"""Nor is an update by so few columns."""
BLOCK = 8
"""The columns of a panel that are eliminated by plain loops between two calls of BLAS."""


class Panels(Record):
    """The factors, which threads share, and the work arrays of one thread."""

    nodes: Supernodes
    value: Floats  # the panels of L, by columns; their diagonals and upper triangles mean nothing
    pivot: Floats
    replaced: int
    local_row: Ints = empty("size")  # where each row lies in the panel at hand
    relative: Ints = empty("size")  # the same for the rows of one update
    scaled: Floats = empty("widest * widest")
    product: Floats = empty("panel")
    blas: Blas = part()

    def __init__(self, nodes: Supernodes, value: Floats, pivot: Floats) -> None:
        self.nodes, self.value, self.pivot = nodes, value, pivot
        lay_out(self, size=len(pivot), widest=min(WIDEST, nodes.tallest), panel=nodes.largest_panel)


@kernel
def load_panel(ldl: Panels, lower: SparseMatrix, s: int) -> None:
    nodes = ldl.nodes
    height, column = shape_of(nodes, s)[0], nodes.panel_start[s]
    for slot in range(column, nodes.panel_start[s + 1]):
        ldl.value[slot] = 0.0
    for i in range(height):
        ldl.local_row[nodes.row[nodes.row_start[s] + i]] = i
    for j in range(nodes.first[s], nodes.first[s + 1]):
        for entry in range(lower.start[j], lower.start[j + 1]):
            ldl.value[column + ldl.local_row[lower.index[entry]]] += lower.value[entry]
        column += height


@kernel
def update_panel(ldl: Panels, s: int, source: int, top: int) -> None:
    """Subtract L D L' of the source's rows, from the slot `top` on, from the panel s."""
    nodes, value, relative = ldl.nodes, ldl.value, ldl.relative
    height, panel = shape_of(nodes, s)[0], nodes.panel_start[s]
    stride, depth = shape_of(nodes, source)
    pivots = nodes.first[source]
    block = nodes.panel_start[source] + top - nodes.row_start[source]
    rows, columns = nodes.row_start[source + 1] - top, 0
    for i in range(rows):
        relative[i] = ldl.local_row[nodes.row[top + i]]
        columns += nodes.row[top + i] < nodes.first[s + 1]
    if depth <= THIN or rows * columns * depth < SMALL_PRODUCT:
        for k in range(0, depth, 4):
            target = (panel, height)
            subtract_thin(ldl, rows, columns, min(depth - k, 4), block, stride, pivots + k, *target)
            block += 4 * stride
    elif relative[rows - 1] - relative[0] == rows - 1:  # no gaps, so nothing to scatter
        corner = address(value, panel + relative[0] * (height + 1))
        subtract_block(ldl, rows, columns, depth, block, stride, pivots, 1.0, corner, height)
    else:
        product = address(ldl.product, 0)
        subtract_block(ldl, rows, columns, depth, block, stride, pivots, 0.0, product, rows)
        for j in range(columns):
            column = relative[j] * height
            for i in range(j, rows):
                value[panel + column + relative[i]] += ldl.product[j * rows + i]


@kernel(inline=True)
def subtract_thin(
    ldl: Panels,
    rows: int,
    columns: int,
    depth: int,
    block: int,
    stride: int,
    pivots: int,
    panel: int,
    height: int,
) -> None:
    """The update by up to four columns, scattered at once. Missing ones get the factor zero."""
    value, relative, pivot = ldl.value, ldl.relative, ldl.pivot
    second, third = block + min(1, depth - 1) * stride, block + min(2, depth - 1) * stride
    fourth = block + (depth - 1) * stride
    for j in range(columns):
        a, column = value[block + j] * pivot[pivots], panel + relative[j] * height
        if depth == 1:
            for i in range(j, rows):
                value[column + relative[i]] -= a * value[block + i]
            continue
        b = value[second + j] * pivot[pivots + 1]
        c = value[third + j] * pivot[pivots + 2] if depth > 2 else 0.0
        d = value[fourth + j] * pivot[pivots + 3] if depth > 3 else 0.0
        for i in range(j, rows):
            total = a * value[block + i] + b * value[second + i]
            value[column + relative[i]] -= total + (c * value[third + i] + d * value[fourth + i])


@kernel
def subtract_block(
    ldl: Panels,
    rows: int,
    columns: int,
    depth: int,
    block: int,
    stride: int,
    pivots: int,
    keep: float,
    target: int,
    target_stride: int,
) -> None:
    """target = keep target - B D T', where B is `rows` by `depth` of L and T is the top of B."""
    for k in range(depth):
        pivot = ldl.pivot[pivots + k]
        for j in range(columns):
            ldl.scaled[k * columns + j] = pivot * ldl.value[block + k * stride + j]
    left, right = address(ldl.value, block), address(ldl.scaled, 0)
    subtract_product(
        ldl.blas, rows, columns, depth, left, stride, right, keep, target, target_stride
    )


@kernel
def eliminate_panel(ldl: Panels, s: int, floor: Floats, replacement: Floats) -> None:
    value, first, panel = ldl.value, ldl.nodes.first[s], ldl.nodes.panel_start[s]
    height, width = shape_of(ldl.nodes, s)
    for j in range(width):
        column, begin = panel + j * height, j - j % BLOCK
        if j == begin and j > 0:
            # Recursive halving, unrolled: the last `depth` columns update the next as many.
            depth = j & -j
            block, corner = column - depth * height + j, address(value, column + j)
            rows, columns, pivots = height - j, min(depth, width - j), first + j - depth
            subtract_block(ldl, rows, columns, depth, block, height, pivots, 1.0, corner, height)
        for k in range(begin, j):
            ldl.scaled[k - begin] = value[panel + k * height + j] * ldl.pivot[first + k]
        if j > begin:
            block = panel + begin * height + j
            subtract_columns(ldl, block, height, height - j, j - begin, value, column + j)
        pivot, substitute = value[column + j], replacement[first + j]
        if not (pivot if substitute > 0 else -pivot) >= floor[first + j] or pivot == 0:
            pivot = substitute
            ldl.replaced += 1
        ldl.pivot[first + j], inverse = pivot, 1 / pivot
        for slot in range(column + j + 1, column + height):
            value[slot] *= inverse


@kernel
def subtract_columns(
    ldl: Panels, block: int, stride: int, rows: int, columns: int, target: Floats, top: int
) -> None:
    """Subtract a block of L times `scaled` from the target, four columns to a pass."""
    value, factor, k = ldl.value, ldl.scaled, 0
    while k + 4 <= columns:
        a, b, c, d = factor[k], factor[k + 1], factor[k + 2], factor[k + 3]
        for i in range(rows):
            here = block + k * stride + i
            total = a * value[here] + b * value[here + stride] + c * value[here + 2 * stride]
            target[top + i] -= total + d * value[here + 3 * stride]
        k += 4
    while k < columns:
        a = factor[k]
        for i in range(rows):
            target[top + i] -= a * value[block + k * stride + i]
        k += 1
