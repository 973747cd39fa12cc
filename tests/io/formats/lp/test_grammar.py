"""Numbers, names and large files, against Python's own reading and against HiGHS."""

import random

import highspy
import numpy as np
import pytest

import lpkit
from lpkit.study import generators

pytestmark = pytest.mark.filterwarnings("error")


def test_numbers_are_rounded_correctly(tmp_path):
    generator, path = random.Random(0), tmp_path / "numbers.lp"
    numbers = ["5e-324", "9007199254740993", "1.", ".5E+3", "0.1" + "0" * 40 + "1"]
    numbers += [f"{generator.random():.20f}e{generator.randint(-300, 18)}" for _ in range(5000)]
    terms = (f"+{number}x{k}" for k, number in enumerate(numbers))
    path.write_text(f"min\n{' '.join(terms)}\nend")
    assert lpkit.read(path).c.tolist() == list(map(float, numbers))


@pytest.mark.parametrize("stems", ["xy", "éè", "漢字"])
def test_many_names_stay_apart(tmp_path, stems):
    names, path = [f"{stem}{k}" for k in range(10_000) for stem in stems], tmp_path / "names.lp"
    rows = "".join(f" {name}: {name} >= {k}\n" for k, name in enumerate(names))
    path.write_text(f"min {' + '.join(names)}\nst\n{rows}end", encoding="utf-8")
    problem = lpkit.read(path)
    assert problem.var_names == problem.row_names == names
    assert problem.A.indices.tolist() == problem.row_lower.tolist() == list(range(len(names)))


def test_a_file_of_highs_is_read_as_highs_reads_it(tmp_path):
    path, highs = tmp_path / "plan.lp", highspy.Highs()
    lpkit.write(generators.production(8, 6, 1), path)
    highs.silent()
    for step in (highs.readModel, highs.writeModel, highs.readModel):
        step(str(path))
    problem, expected = lpkit.read(path), highs.getLp()
    assert (problem.var_names, problem.row_names) == (expected.col_names_, expected.row_names_)
    for ours, theirs in (
        (problem.c, expected.col_cost_),
        (problem.lower, expected.col_lower_),
        (problem.upper, expected.col_upper_),
        (problem.row_lower, expected.row_lower_),
        (problem.row_upper, expected.row_upper_),
        (problem.A.indices, expected.a_matrix_.index_),
        (problem.A.data, expected.a_matrix_.value_),
    ):
        assert np.array_equal(ours, theirs)
