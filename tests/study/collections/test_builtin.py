import functools
import hashlib

import numpy as np
import pytest
from scipy import optimize

import lpkit
from lpkit.study.collections.models import RECIPES, generate
from lpkit.study.worst_cases import klee_minty

generated = functools.cache(generate)


@pytest.mark.parametrize("name", RECIPES)
def test_highs_confirms_the_recorded_optimum(name):
    problem = generated(name)
    sign = 1 if problem.sense == "min" else -1
    result = optimize.milp(  # SciPy's copy of HiGHS; no variable is an integer
        sign * problem.c,
        constraints=(problem.A, problem.row_lower, problem.row_upper),
        bounds=(problem.lower, problem.upper),
    )
    assert result.success
    assert sign * result.fun == pytest.approx(RECIPES[name].optimum, rel=1e-9)


def test_the_models_are_the_same_everywhere_to_the_last_bit():
    digest = hashlib.sha256()
    for problem in map(generated, RECIPES):
        matrix = (problem.A.indptr, problem.A.indices, problem.A.data)
        bounds = (problem.lower, problem.upper, problem.row_lower, problem.row_upper)
        digest.update(np.concatenate([problem.c, *matrix, *bounds]).astype("<f8").tobytes())
    assert digest.hexdigest()[:16] == "d685ba4df4b68052"


def test_dantzigs_rule_visits_every_vertex_of_the_cube():
    solution = lpkit.solve(klee_minty(6), algorithm="primal", pricing="full", textbook=True)
    assert (solution.iterations, solution.objective) == (2**6 - 1, 5**6)
