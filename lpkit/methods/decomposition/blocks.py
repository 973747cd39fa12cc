"""A model, cut into its blocks and the rows that link them."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lpkit.base.words import counted
from lpkit.core.lp_data import LpData
from lpkit.methods.decomposition.structure import LINKING, column_blocks
from lpkit.numerics.jit import Floats, Longs
from lpkit.numerics.linalg.matrix import SparseMatrix


@dataclass
class Block:
    rows: Longs
    columns: Longs
    model: LpData
    linking: sparse.csc_array  # its variables' entries in the linking rows


class BlockAngular:
    """The `direct` variables are in linking rows only, and enter the master as they are."""

    def __init__(self, model: LpData, structure: Longs) -> None:
        matrix = model.matrix.to_scipy()
        by_row, block_of_column = matrix.tocsr(), column_blocks(matrix, structure)
        self.model = model
        self.linking_rows = np.flatnonzero(structure == LINKING)
        self.linking = by_row[self.linking_rows].tocsc()
        self.row_lower = model.row_lower[self.linking_rows]
        self.row_upper = model.row_upper[self.linking_rows]
        self.direct = np.flatnonzero(block_of_column == LINKING)
        self.blocks = []
        for number in range(structure.max() + 1):
            rows = np.flatnonzero(structure == number)
            columns = np.flatnonzero(block_of_column == number)
            own = LpData(
                SparseMatrix.from_scipy(by_row[rows][:, columns]),
                model.cost[columns],
                (model.lower[columns], model.upper[columns]),
                (model.row_lower[rows], model.row_upper[rows]),
                0.0,
            )
            self.blocks.append(Block(rows, columns, own, self.linking[:, columns]))

    def with_right_signs(self, prices: Floats) -> Floats:
        """A price for a side that its row lacks is rounding error."""
        return prices * np.isfinite(np.where(prices > 0, self.row_lower, self.row_upper))

    def description(self) -> str:
        largest, linking = max(len(block.rows) for block in self.blocks), len(self.linking_rows)
        return (
            f"The decomposition has {counted(len(self.blocks), 'block')}, the largest with "
            f"{counted(largest, 'row')}; {counted(linking, 'linking row')} "
            f"({linking / self.model.rows:.2%}); and {counted(len(self.direct), 'variable')} "
            "outside the blocks."
        )
