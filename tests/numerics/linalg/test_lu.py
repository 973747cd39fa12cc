"""The LU factorization and its update, against dense solves."""

import numpy as np
import pytest
from scipy import sparse

from lpkit.factorization import BartelsGolub, ForrestTomlin, ProductForm
from lpkit.methods.simplex.factorization import basis as updated
from lpkit.numerics.linalg import lu as factors
from lpkit.numerics.linalg.elimination import ACTIVE
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.numerics.linalg.vector import NEGLIGIBLE, SparseVector, list_nonzeros


def compiled(dense):
    matrix = sparse.csc_array(dense)
    start, index = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
    return SparseMatrix(dense.shape[0], start, index, matrix.data.astype(float))


def random_columns(rng, size, per_column):
    """Two shuffled bases side by side, with small whole entries so that some cancel exactly."""
    blocks = []
    for _ in range(2):
        block = rng.integers(-2, 3, (size, size)) * (rng.random((size, size)) < per_column / size)
        blocks.append(rng.permutation(block + np.diag(rng.uniform(2.5, 4, size))))
    return np.hstack(blocks)


def factorized(matrix, basic, lu=None):
    lu = lu or updated.FactoredBasis(len(basic), capacity=1)
    while (outcome := updated.factorize(lu, matrix, basic)) == factors.OUT_OF_ROOM:
        lu.make_room()
    return lu, outcome


def listed(values):
    vector = SparseVector(len(values))
    nonzeros = np.flatnonzero(values)
    vector.value[:], vector.index[: len(nonzeros)], vector.count = values, nonzeros, len(nonzeros)
    return vector


def solved(solve, lu, values, expect_dense, for_update=False):
    vector = listed(values)
    vector.expected_halfway, vector.expected_count = expect_dense * len(values)
    solve(lu, vector, for_update)
    assert sorted(vector.index[: vector.count]) == list(np.flatnonzero(vector.value))
    assert not lu.by_step.value.any()
    return vector.value


@pytest.mark.parametrize("per_column", [0.5, 2, 6, 40])
@pytest.mark.parametrize("size", [1, 7, 64, 200])
@pytest.mark.parametrize("update", [ForrestTomlin, ProductForm, BartelsGolub])
def test_solves_stay_right_through_updates(size, per_column, update):
    rng = np.random.default_rng(size)
    dense = random_columns(rng, size, per_column)
    matrix, basic = compiled(dense), np.arange(size, dtype=np.int32)
    lu, outcome = factorized(matrix, basic, updated.FactoredBasis(size, 1, update()))
    assert outcome == factors.FACTORIZED
    for _ in range(150):
        entering = rng.choice(np.setdiff1d(np.arange(2 * size), basic))
        column = solved(updated.ftran, lu, dense[:, entering], rng.integers(2, size=2), True)
        np.testing.assert_allclose(dense[:, basic] @ column, dense[:, entering], atol=1e-7)
        position = int(abs(column).argmax())
        unit = np.eye(size)[position]
        row = solved(updated.btran, lu, unit, rng.integers(2, size=2), True)
        np.testing.assert_allclose(row @ dense[:, basic], unit, atol=1e-7)
        basic[position] = entering
        if not updated.replace_column(lu, position, listed(column), 10**12):
            assert factorized(matrix, basic, lu)[1] == factors.FACTORIZED


@pytest.mark.parametrize("per_column", [1, 3, 30])
@pytest.mark.parametrize("seed", range(5))
def test_a_singular_basis_is_made_whole_by_the_slacks_of_the_rows_left(seed, per_column):
    rng, size = np.random.default_rng(seed), 40
    basis = random_columns(rng, size, per_column)[:, :size]
    basis[:, 3], basis[:, 10], basis[:, 20] = 0, basis[:, 11], basis[:, 21] - 2 * basis[:, 22]
    lu, outcome = factorized(compiled(basis), np.arange(size, dtype=np.int32))
    assert outcome == factors.SINGULAR
    positions = np.flatnonzero(lu.elimination.step_of_position == ACTIVE)
    rows = np.flatnonzero(lu.elimination.step_of_row == ACTIVE)
    assert len(positions) == len(rows) == size - np.linalg.matrix_rank(basis)
    basis[:, positions] = np.eye(size)[:, rows]
    assert np.linalg.matrix_rank(basis) == size


def test_an_arrowhead_is_factorized_without_fill_in():
    size = 300
    arrow = 4 * np.eye(size)
    arrow[0, 1:] = arrow[1:, 0] = 1
    lu, _ = factorized(compiled(arrow), np.arange(size, dtype=np.int32))
    assert lu.lower.by_row.count + lu.upper.by_row.count <= 2 * size + 30


@pytest.mark.parametrize("dependent", [0, 2])
@pytest.mark.parametrize("per_column", [1, 4])
def test_long_columns_are_deferred_and_still_solved_with(per_column, dependent):
    rng, size = np.random.default_rng(per_column), 700
    basis = random_columns(rng, size, per_column)[:, :size]
    basis += np.roll(basis, 1, axis=0) / 4  # so that there are no singletons
    basis[:, :6] = rng.normal(size=(size, 6))
    basis[:, :dependent] = basis[:, 2 : 2 + dependent] + basis[:, 10 : 10 + dependent]
    lu, outcome = factorized(compiled(basis), np.arange(size, dtype=np.int32))
    assert sorted(lu.nucleus.deferred[:6]) == [*range(6)]
    assert outcome == (factors.SINGULAR if dependent else factors.FACTORIZED)
    assert lu.elimination.steps == np.linalg.matrix_rank(basis) == size - dependent
    if not dependent:
        values = rng.normal(size=size)
        result = solved(factors.ftran, lu, values, np.ones(2))
        np.testing.assert_allclose(basis @ result, values, atol=1e-8)


@pytest.mark.parametrize("seed", range(3))
def test_many_long_columns_are_eliminated_with_partial_pivoting(seed):
    rng, size = np.random.default_rng(seed), 450
    basis = sparse.random_array((size, size), density=5 / size, rng=rng).toarray() + np.eye(size)
    basis[:, :225] = rng.normal(size=(size, 225))
    basis[:, 0] = basis[:, 1] - basis[:, 2]
    lu, outcome = factorized(compiled(basis), np.arange(size, dtype=np.int32))
    assert (outcome, lu.elimination.steps) == (factors.SINGULAR, size - 1)
    assert abs(lu.elimination.inverse_pivot[: size - 1]).min() > 1e-3


@pytest.mark.parametrize("seed", range(3))
def test_a_partial_solve_is_right_where_it_is_wanted(seed):
    rng, size, shortened = np.random.default_rng(seed), 300, 0
    dense = np.c_[np.eye(size), random_columns(rng, size, 12)]
    matrix, basic = compiled(dense), np.arange(size, dtype=np.int32)
    lu, _ = factorized(matrix, basic)
    for pivot in range(60):
        entering = size + pivot
        column = solved(updated.ftran, lu, dense[:, entering], np.zeros(2), True)
        position = int(abs(column).argmax())
        solved(updated.btran, lu, np.eye(size)[position], np.zeros(2), True)
        basic[position] = entering
        if not updated.replace_column(lu, position, listed(column), 0) or pivot % 20 == 10:
            factorized(matrix, basic, lu)
        values = rng.normal(size=size) * (rng.random(size) < 0.3)
        vector, is_wanted = listed(values), rng.random(size) < 0.05
        factors.partial_ftran(lu, vector, listed(1.0 * is_wanted))
        exact = np.linalg.solve(dense[:, basic], values)
        np.testing.assert_allclose(vector.value[is_wanted], exact[is_wanted], atol=1e-8)
        assert set(np.flatnonzero(vector.value)) <= set(vector.index[: vector.count])
        assert not lu.by_step.value.any()
        shortened += not vector.value[~is_wanted].any()
    assert shortened > 30


@pytest.mark.parametrize("size", [0, 5, 64, 65, 1000])
@pytest.mark.parametrize("density", [0.01, 0.5, 1])
def test_the_nonzeros_are_listed_in_order_without_the_negligible_ones(size, density):
    rng = np.random.default_rng(size)
    values = rng.choice([-3, 1e-13, NEGLIGIBLE, -1e-300, np.inf], size + 3)
    values[rng.random(size + 3) >= density] = 0
    vector = listed(values)
    list_nonzeros(vector, size)
    values[:size][abs(values[:size]) <= NEGLIGIBLE] = 0
    assert vector.value.tolist() == values.tolist()
    assert vector.index[: vector.count].tolist() == np.flatnonzero(values[:size]).tolist()


def test_a_tiny_entry_is_not_taken_as_a_pivot_for_its_sparsity():
    rng, size = np.random.default_rng(1), 60
    basis = (
        np.diag(np.full(size, 1e-9)) + np.roll(np.eye(size), 1, 0) + np.roll(np.eye(size), 7, 0) / 2
    )
    lu, _ = factorized(compiled(basis), np.arange(size, dtype=np.int32))
    values = rng.normal(size=size)
    result = solved(factors.ftran, lu, values, np.ones(2))
    np.testing.assert_allclose(basis @ result, values, atol=1e-12)
