"""`make bench`: the LDL' of a model's normal equations, beside SuperLU in its symmetric mode."""

import numpy as np
import pytest
from scipy import sparse
from threadpoolctl import threadpool_limits

import lpkit
from lpkit.numerics.linalg.matrix import SparseMatrix
from lpkit.numerics.linalg.supernodal import SupernodalLDL, solve_ldl
from lpkit.numerics.linalg.symbolic import Analysis
from tests import oracles

side_by_side = pytest.mark.parametrize("solver", ["lpkit", "superlu"])


@pytest.fixture(scope="module", params=["generated", "scfxm2", "25fv47", "degen3", "maros-r7"])
def normal(request):
    name = request.param
    if name == "generated":
        A = oracles.covering_problem(400, 800).A
    else:
        A = lpkit.read(oracles.collection_file(name)).A
    A = abs(A) / abs(A).max()
    with threadpool_limits(1):
        yield name, sparse.csc_array(A @ A.T + sparse.eye_array(A.shape[0]))


def superlu(matrix, ordering):
    return sparse.linalg.splu(matrix, ordering, 0, options={"SymmetricMode": True})


def prepared(matrix):
    """The permuted matrix, room for its factors, and the arguments that factorize it."""
    analysis = Analysis(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)).improved()
    permuted, size = matrix[analysis.order][:, analysis.order], analysis.size
    lower = sparse.tril(permuted, format="csc")
    arrays = lower.indptr.astype(np.int32), lower.indices.astype(np.int32), lower.data
    arguments = SparseMatrix(size, *arrays), np.zeros(size), np.ones(size), 1, lambda: False
    return permuted, SupernodalLDL(analysis), arguments


@side_by_side
def test_factorize(benchmark, normal, solver):
    benchmark.group = f"factorize normal equations {normal[0]}"
    matrix, ldl, arguments = prepared(normal[1])
    if solver == "lpkit":
        assert benchmark(ldl.factorize, *arguments) and ldl.replaced_pivots() == 0
    else:
        assert benchmark(superlu, matrix, "NATURAL").nnz >= matrix.nnz


@side_by_side
def test_solve(benchmark, normal, solver):
    benchmark.group = f"solve normal equations {normal[0]}"
    matrix, ldl, arguments = prepared(normal[1])
    ldl.factorize(*arguments)

    def own(rhs):
        solve_ldl(ldl, x := rhs.copy())
        return x

    solve = own if solver == "lpkit" else superlu(matrix, "NATURAL").solve
    assert benchmark(solve, matrix.sum(axis=1)) == pytest.approx(1)
