"""An accent as part of its letter matches one that follows it, across files."""

import unicodedata

import pytest

import lpkit
from lpkit.io.formats.blocks import read_blocks
from lpkit.io.formats.names import spelled_like

both_ways = pytest.mark.parametrize("of_model, of_file", [("NFC", "NFD"), ("NFD", "NFC")])


def model(form, **more):
    variables, rows = (
        unicodedata.normalize(form, "café 한 ü"),
        unicodedata.normalize(form, "año が"),
    )
    names = {"var_names": variables.split(), "row_names": rows.split()}
    return lpkit.Problem([3, 2, 1], [[2, 1, 0], [0, 0, 2]], 0, [9, 5], 0, 4, "max", **names, **more)


@both_ways
def test_a_start_of_a_linear_program(tmp_path, of_model, of_file):
    primal, dual, basis = (tmp_path / name for name in ("p.csv", "d.csv", "b.bas"))
    solution = lpkit.solve(model(of_file), primalout=primal, dualout=dual)
    lpkit.write_basis(solution, basis)
    frames = {"primalin": solution.primalout(), "dualin": solution.dualout()}
    for start in ({"primalin": primal, "dualin": dual}, frames, {"start": basis}):
        again = lpkit.solve(model(of_model), **start)
        assert (again.warm_start, again.iterations, again.notes) == ("used", 0, [])
        assert again.problem.var_names == model(of_model).var_names


@both_ways
def test_blocks_keep_their_lines(tmp_path, of_model, of_file):
    path, names = tmp_path / "blocks.csv", model(of_model).row_names
    path.write_text(unicodedata.normalize(of_file, "_ROW_,_BLOCK_\naño,1\nが,2\n"), "utf-8")
    blocks = read_blocks(path)
    blocks.spell_like(names)
    assert [(blocks.of_row[name], blocks.lines[name]) for name in names] == [("1", 2), ("2", 3)]


def test_an_exact_match_comes_first():
    one, two = "\u00e9", "e\u0301"
    assert spelled_like([one, two], {two: 1}) == {two: 1}
    assert spelled_like([one], {two: 1, one: 2}) == {two: 1, one: 2}
    assert spelled_like([f" {one} "], {two: 1, "e": 2}) == {f" {one} ": 1, "e": 2}


@both_ways
def test_a_decomposition(of_model, of_file):
    blocks = dict(zip(model(of_file).row_names, (1, 2), strict=True))
    solution = lpkit.solve(model(of_model), algorithm="decomposition", blocks=blocks)
    assert solution.objective == pytest.approx(18)


@both_ways
@pytest.mark.filterwarnings("error::lpkit.DataWarning")
def test_a_start_of_an_integer_program(tmp_path, of_model, of_file):
    lpkit.solve(model(of_file, integer=True), primalout=tmp_path / "p.csv")
    again = lpkit.solve(model(of_model, integer=True), primalin=tmp_path / "p.csv")
    assert again.warm_start == "used"


@both_ways
def test_the_bounds_of_a_constraint_data_set(tmp_path, of_model, of_file):
    path = tmp_path / "rows.csv"
    path.write_text(unicodedata.normalize(of_file, "café,_TYPE_,_RHS_\n1,LE,5\n"), "utf-8")
    bounds = {unicodedata.normalize(of_model, "café"): (5, None)}
    assert list(lpkit.constraints.solve(path, bounds=bounds).solutions[0]) == [5]
