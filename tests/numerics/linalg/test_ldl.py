"""Ordering, analysis and both factorizations, against dense algebra and SuperLU."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import sparse
from threadpoolctl import threadpool_info, threadpool_limits

from lpkit.numerics.linalg.blas import threads
from lpkit.numerics.linalg.incomplete import (
    IncompleteCholesky,
    factorize_incomplete,
    solve_incomplete,
)
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.numerics.linalg.ordering import minimum_fill_order
from lpkit.numerics.linalg.supernodal import SupernodalLDL, solve_ldl
from lpkit.numerics.linalg.symbolic import Analysis


def compressed(matrix):
    """By columns, each in a shuffled order."""
    matrix = sparse.csc_array(matrix)
    column = np.repeat(np.arange(matrix.shape[1]), np.diff(matrix.indptr))
    shuffle = np.argsort(column + np.random.default_rng(0).random(matrix.nnz))
    start, index = matrix.indptr.astype(np.int32), matrix.indices[shuffle].astype(np.int32)
    return SparseMatrix(matrix.shape[0], start, index, matrix.data[shuffle].astype(float))


def analysed(matrix, last=0):
    pattern = compressed(matrix)
    return Analysis(pattern.start, pattern.index, last).improved()


def quasi_definite(seed, size, negative_share=0.3):
    rng = np.random.default_rng(seed)
    is_entry = rng.random((size, size)) < rng.choice([0.5, 1.5, 3, 10]) / max(size, 1)
    is_entry[: seed % 3] = True
    upper = np.triu((is_entry | is_entry.T) * rng.normal(size=(size, size)), 1)
    sign = np.where(rng.random(size) < negative_share, -1.0, 1.0)
    return upper + upper.T + np.diag(sign * (1 + abs(upper + upper.T).sum(axis=0)))


def factorized(matrix, analysis, replacement=1e128, should_stop=lambda: False, nthreads=1):
    permuted = sparse.csc_array(matrix)[analysis.order][:, analysis.order]
    sign, ldl = np.where(permuted.diagonal() < 0, -1.0, 1.0), SupernodalLDL(analysis)
    arguments = np.full(len(sign), 1e-9), replacement * sign, nthreads, should_stop
    return ldl if ldl.factorize(compressed(sparse.tril(permuted)), *arguments) else None


def solved(ldl, analysis, rhs):
    x = rhs[analysis.order]
    solve_ldl(ldl, x)
    return x[analysis.position]


def grid(side, dimensions):
    matrix = line = sparse.diags_array([-1.0, 2.1, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    for _ in range(dimensions - 1):
        matrix = sparse.kronsum(matrix, line)
    return sparse.csc_array(matrix)


@pytest.mark.parametrize("size", [0, 1, 2, 5, 17, 60, 150, 420])
def test_counts_and_solves_match_dense_algebra(size):
    for seed in range(12):
        matrix, last = quasi_definite(seed, size), min(size, seed % 4 * 2)
        analysis = analysed(matrix - seed % 2 * np.diag(matrix.diagonal()), last)
        assert analysis.position[analysis.order].tolist() == list(range(size))
        assert (analysis.order[size - last :] >= size - last).all()
        filled = matrix[np.ix_(analysis.order, analysis.order)] != 0
        for k in range(size):
            filled[k:, k:] |= np.outer(filled[k:, k], filled[k:, k])
        count = np.tril(filled).sum(axis=0)
        assert analysis.count.tolist() == count.tolist()
        assert (analysis.entries, analysis.work) == (count.sum(), (count * (count - 1)).sum() / 2)
        ldl, rhs = factorized(matrix, analysis), np.cos(np.arange(size))
        assert ldl.replaced_pivots() == 0
        assert solved(ldl, analysis, rhs) == pytest.approx(np.linalg.solve(matrix, rhs), abs=1e-12)


@pytest.mark.parametrize("matrix", [grid(60, 2), grid(14, 3), quasi_definite(3, 900, 0)])
def test_fill_is_close_to_superlu_minimum_degree(matrix):
    peer = sparse.linalg.splu(
        sparse.csc_array(matrix), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True}
    )
    assert analysed(matrix).entries <= 1.05 * peer.L.nnz


def test_dissection_takes_over_on_a_large_grid():
    analysis = analysed(grid(28, 3))
    work = analysis.work
    analysis.adopt(minimum_fill_order(analysis.start, analysis.index, 0), 0)
    assert work < 0.8 * analysis.work


def test_dependent_rows_are_dropped():
    rows = np.random.default_rng(0).normal(size=(30, 50))
    rows = np.vstack([rows, rows[:3] + rows[3:6], np.zeros(50)])
    matrix = rows @ rows.T
    analysis, rhs = analysed(matrix), matrix @ np.ones(34)
    ldl = factorized(matrix, analysis)
    assert ldl.replaced_pivots() == 4
    assert matrix @ solved(ldl, analysis, rhs) == pytest.approx(rhs)


def test_bad_pivots_are_replaced_anew_at_each_call():
    ldl, replacement = SupernodalLDL(analysed(np.eye(4))), np.array([5.0, -6, 7, -8])
    for diagonal, pivots, replaced in [
        ([np.nan, 1, 0.1, -2], [5, -6, 7, -2], 3),
        ([1, -1, 1, -0.1], [1, -1, 1, -8], 1),
    ]:
        assert ldl.factorize(compressed(np.diag(diagonal)), np.full(4, 0.5), replacement, 1, bool)
        assert (ldl.pivot.tolist(), ldl.replaced_pivots()) == (pivots, replaced)


def blas_threads():
    return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]


def test_a_large_factorization_is_repeatable_can_stop_and_keeps_to_its_threads():
    matrix, before, seen = grid(32, 3), blas_threads(), []
    analysis, rhs = analysed(matrix, 2), np.ones(32**3)
    assert np.array_equal(analysis.order, analysed(matrix, 2).order)
    assert sorted(analysis.order[-2:]) == [32**3 - 2, 32**3 - 1]
    assert factorized(matrix, analysis, should_stop=lambda: True) is None
    ldl = factorized(matrix, analysis, should_stop=lambda: seen.extend(blas_threads()))
    assert set(seen) == {1} and blas_threads() == before
    assert abs(matrix @ solved(ldl, analysis, rhs) - rhs).max() < 1e-11
    for nthreads in (2, 7):
        shared = factorized(matrix, analysis, nthreads=nthreads)
        assert len(shared.workers) == nthreads
        assert np.array_equal(solved(shared, analysis, rhs), solved(ldl, analysis, rhs))
        assert factorized(matrix, analysis, should_stop=lambda: True, nthreads=nthreads) is None


def test_overlapping_thread_limits_restore_the_original():
    with threadpool_limits(2):
        before, first, second = blas_threads(), threads.at_most(1), threads.at_most(8)
        first.__enter__(), second.__enter__()
        assert set(blas_threads()) == {1}
        first.__exit__(None, None, None)
        assert blas_threads() == before
        second.__exit__(None, None, None)
        assert blas_threads() == before


def test_concurrent_analyses_and_factorizations_agree():
    matrix, before = grid(28, 3), blas_threads()

    def solution(_):
        analysis = analysed(matrix)
        return solved(factorized(matrix, analysis), analysis, np.ones(28**3)).tobytes()

    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(solution, range(3))) == {solution(0)}
    assert blas_threads() == before


def test_the_call_of_blas_is_cached_for_another_process():
    script = "from lpkit.numerics.linalg.blas import subtract_product; subtract_product.load()"
    for _ in range(2):
        run = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert b"compiling" not in run.stderr


def incomplete(matrix, fill):
    lower = compressed(np.tril(matrix))
    ic = IncompleteCholesky(len(matrix), len(lower.index), fill)
    factorize_incomplete(ic, lower)
    return ic


@pytest.mark.parametrize("fill", [0, 2, 1000])
@pytest.mark.parametrize("size", [0, 1, 7, 50])
def test_incomplete_factor_matches_a_dense_one_with_the_same_dropping(size, fill):
    for seed in range(6):
        matrix = quasi_definite(seed, size, 0)
        root, factor = np.sqrt(matrix.diagonal()), np.zeros((size, size))
        for j in range(size):
            column = matrix[j:, j] / root[j:] / root[j] - factor[j:] @ factor[j]
            kept = np.count_nonzero(matrix[j + 1 :, j]) + fill
            column[1 + np.argsort(-abs(column[1:]))[kept:]] = 0
            factor[j:, j] = column / np.sqrt(column[0])
        x = root * (factor @ factor.T @ root)
        solve_incomplete(incomplete(matrix, fill), x)
        assert x == pytest.approx(np.ones(size))


def test_incomplete_factor_of_a_singular_matrix_is_shifted_and_definite():
    rows = np.random.default_rng(1).normal(size=(40, 25)) * (np.arange(40) > 0)[:, None]
    ic = incomplete(rows @ rows.T, 0)
    assert 0 < ic.shift < 1e-6 and (ic.pivot > 0).all()


def test_incomplete_factorization_ends_on_a_nan():
    x = np.ones(2)
    solve_incomplete(incomplete(np.array([[1, np.nan], [np.nan, 1]]), 1), x)
    assert np.isnan(x).all()
