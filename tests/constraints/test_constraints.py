"""Constraint data sets, against enumeration in exact arithmetic."""

import itertools
import math
import operator
import os
import random
import signal
import threading
import warnings
from fractions import Fraction

import pandas as pd
import pytest

import lpkit
from lpkit.cli import main
from lpkit.constraints import solve

KNAPSACK = lpkit.example_file("knapsack_condata")
RELATIONS = {name: getattr(operator, name.lower()) for name in ("EQ", "LE", "GE", "NE", "LT", "GT")}
ENDLESS = "x,y,z,_TYPE_,_RHS_\n1,-1,,gt,0\n,1,-1,gt,0\n-1,,1,gt,0\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "condata.csv").write_text(text, encoding)
        return str(tmp_path / "condata.csv")

    return save


def random_rows(rng, size):
    def cells(values, density):
        return [rng.choice(values) if rng.random() < density else None for _ in range(size)]

    numbers = [*range(-4, 5), 0.1, 0.3, -1.5]
    rows = [
        (cells(numbers, 0.8), rng.choice(list(RELATIONS)), rng.choice([*numbers, None]))
        for _ in range(rng.randint(0, 3))
    ]
    rows += [(cells([1, 2, 3, 2.5], 1), "UPPERBD", None), (cells([0, 2], 0.2), "UPPERBD", None)]
    rows += [(cells([-3, -1.5, -1, 1], 0.5), "LOWERBD", None) for _ in range(2)]
    rows += [(cells([0, 1, 7], 0.15), "BINARY", None), (cells([0, 1, 1, -1], 0.1), "FIXED", None)]
    rows += [(cells(numbers, 0.8), rng.choice(["MIN", "MAX"]), None)] * rng.randint(0, 1)
    rng.shuffle(rows)
    return rows


def total(cells, point):
    return sum(Fraction(str(cell or 0)) * x for cell, x in zip(cells, point, strict=True))


def values_allowed(rows, j):
    tests = {
        "LOWERBD": operator.ge,
        "UPPERBD": operator.le,
        "FIXED": operator.eq,
        "BINARY": lambda x, _: x in (0, 1),
    }
    given = [(kind, cells[j]) for cells, kind, _ in rows if kind in tests and cells[j] is not None]
    start = -4 if "LOWERBD" in dict(given) else 0
    return [x for x in range(start, 5) if all(tests[kind](x, cell) for kind, cell in given)]


def enumerated(rows, size):
    points = list(itertools.product(*(values_allowed(rows, j) for j in range(size))))
    for cells, kind, side in rows:
        if kind in RELATIONS:
            points = [p for p in points if RELATIONS[kind](total(cells, p), total([side], [1]))]
    for cells, kind, _ in rows:
        if kind in ("MIN", "MAX") and points:
            best = (min if kind == "MIN" else max)(total(cells, p) for p in points)
            return [list(p) for p in points if total(cells, p) == best], best
    return list(map(list, points)), None


def test_every_keyword_agrees_with_enumeration():
    statuses = set()
    for seed in range(500):
        rng = random.Random(seed)
        rows = random_rows(rng, size := rng.randint(1, 4))
        frame = pd.DataFrame(
            [[*cells, rng.choice([kind, kind.lower()]), side] for cells, kind, side in rows],
            columns=[*"abcd"[:size], "_TYPE_", "_RHS_"],
        )
        points, best = enumerated(rows, size)
        with warnings.catch_warnings(action="ignore", category=lpkit.DataWarning):
            every, some = solve(frame, allsolns=True), solve(frame, maxsolns=1 + seed % 3)
        assert sorted(every.solutions) == points, seed
        assert every.objective == some.objective == best, seed
        assert len(set(map(tuple, some.solutions))) == min(1 + seed % 3, len(points)), seed
        assert all(values in points for values in some.solutions), seed
        statuses |= {every.status, some.status}
    assert statuses == {"OPTIMAL", "INFEASIBLE", "ALL_SOLUTIONS", "SOLUTION_LIM"}


def test_the_knapsack():
    frame = pd.read_csv(KNAPSACK, na_values=".")
    assert solve(KNAPSACK, allsolns=True).to_frame().shape == (152, 8)
    frame.loc[0, ["_TYPE_", "_RHS_"]] = "ge", 38
    assert len(solve(frame, allsolns=True).solutions) == 104


def test_eight_queens():
    rows = [
        {f"q{i}": 1, f"q{j}": -1, "_TYPE_": "NE", "_RHS_": side}
        for i, j in itertools.combinations(range(8), 2)
        for side in (0, i - j, j - i)
    ]
    result = solve(pd.DataFrame(rows), bounds=(1, 8), allsolns=True)
    assert len(set(map(tuple, result.solutions))) == len(result.solutions) == 92


def test_arithmetic_is_exact(saved):
    big = 10**30 + 1
    result = solve(saved(f"x,y,_TYPE_,_RHS_\n1,{-big},eq,1\n,3,fixed,\n"))
    assert result.to_frame().x[0] == 3 * big + 1
    tenths = solve(saved("x,y,_TYPE_,_RHS_\n0.1,0.2,eq,0.3\n0.1,0.7,max,\n"))
    assert (tenths.solutions, tenths.objective) == ([[1, 1]], Fraction(4, 5))


def test_the_callers_bounds_override_bounds_but_not_types(saved):
    path = saved("x,y,_TYPE_\n2,,lowerbd\n3,,upperbd\n,1,binary\n")
    frame = solve(path, bounds={"x": (None, 5), "y": (-4, 4)}, allsolns=True).to_frame()
    assert (set(frame.x), set(frame.y)) == ({2, 3, 4, 5}, {0, 1})
    for bad in ({"z": (0, 1)}, {"x": 3}, (0, math.nan), (math.inf, None), "01"):
        with pytest.raises(lpkit.OptionError, match="bounds"):
            solve(path, bounds=bad)


@pytest.mark.parametrize(
    ("rows", "status", "objective"),
    [
        ("3,5,ge,1000001\n4,7,min,", "OPTIMAL", 1333335),
        ("1,1,le,1e12\n1,2,max,", "OPTIMAL", 2 * 10**12),
        ("1,1,le,1e12\n1,1,max,", "OPTIMAL", 10**12),
        ("1,-1,eq,3\n1,1,max,", "UNBOUNDED", None),
        ("1,-1,ne,0\n-inf,,lowerbd,\n1,1,min,", "UNBOUNDED", None),
        ("1,\N{MINUS SIGN}1,eq,-2\n0,1,min,", "OPTIMAL", 2),
        ("2,-2,eq,1", "INFEASIBLE", None),
        ("1,-1,gt,0\n-1,1,gt,0", "INFEASIBLE", None),
        ("1009,-1013,eq,1", "SOLUTION_LIM", None),
    ],
)
def test_wide_and_unbounded_domains(saved, rows, status, objective):
    result = solve(saved(f"x,y,_TYPE_,_RHS_\n{rows}\n"), maxtime=20)
    assert result.status == status and objective in (None, result.objective)


def test_unbounded_domains_are_searched_fairly_and_never_silently(saved):
    path = saved("x,y,_TYPE_\n1,-1,ne\n")
    with pytest.warns(lpkit.DataWarning, match="may not end"):
        found = solve(path, bounds=(-math.inf, math.inf), maxsolns=9000).solutions
    assert len(set(map(tuple, found))) == 9000
    assert all([x, y] in found for x, y in itertools.permutations((-20, 0, 20), 2))
    with pytest.raises(lpkit.OptionError, match="'x'"):
        solve(path, allsolns=True)
    assert solve(path, allsolns=True, maxtime=0.02).status == "TIME_LIM_SOL"


def test_an_endless_search_honours_the_clock_and_ctrl_c(saved):
    assert solve(saved(ENDLESS), maxtime=0.05).status == "TIME_LIM_NOSOL"
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        assert solve(saved(ENDLESS), maxtime=30).status == "ABORT_NOSOL"
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_table_as_a_spreadsheet_saves_it(saved):
    text = (
        "Plan\n\n_id_;größe;x_1;x1;type;_Type_;_rhs_;note;\nr;0,5;1;1;1; Eq ;0,5;why;\n;;;;;;;;\n"
    )
    with pytest.warns(lpkit.DataWarning, match="'note' holds text"):
        result = solve(saved(text, "utf-16"), allsolns=True)
    assert (result.var_names, result.solutions) == (["größe", "x_1", "x1", "type"], [[1, 0, 0, 0]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,_RHS_\n1,2", "no column _TYPE_"),
        ("x,_TYPE_,_ID_\n1,less,cap", "line 2: in 'cap', _TYPE_ must be"),
        ("x,_TYPE_\n1,le\n1O,le", "line 3: for 'x', '1O' is not a number"),
        ("x,_TYPE_\ninf,le", "line 2: 'x' cannot be inf"),
        ("x,_TYPE_\n1e-999999999,le", "more digits"),
        ("x,_TYPE_\n1,min\n1,max", "line 3: this is a second objective"),
        ("x,x,_TYPE_\n1,1,le", "two columns 'x'"),
        ("x,,_TYPE_\n1,1,le", "column 2 has values but no name"),
        ("_TYPE_,_RHS_\nle,1", "no variables"),
    ],
)
def test_bad_data_is_named(saved, text, cause):
    with pytest.raises(lpkit.DataError, match=cause):
        solve(saved(text))


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("x,y,_TYPE_,b\n1,1,le,3", "no column _RHS_, and 'b' is read as a variable"),
        ("x,_TYPE_,_RHS_\n1,upperbd,5", "line 2: _RHS_ is ignored"),
    ],
)
def test_a_right_hand_side_that_is_lost_is_reported(saved, text, doubt):
    with pytest.warns(lpkit.DataWarning, match=doubt):
        solve(saved(text), maxtime=5)


@pytest.mark.parametrize("values", [{1, 8}, range(0, 9, 8)])
def test_two_values_are_not_taken_for_bounds(saved, values):
    with pytest.raises(lpkit.OptionError, match="a lower and an upper one"):
        solve(saved("x,_TYPE_\n1,ge"), bounds={"x": values})


def test_the_command(saved, tmp_path, capsys):
    path, out = saved("=x,y,_TYPE_,_RHS_\n1,1,eq,0\n"), tmp_path / "out.csv"
    command = ["constraints", path, "--allsolns", "--bounds", "=x=-1:"]
    assert main(command) == main([*command, "--out", str(out)]) == 0
    printed = capsys.readouterr()
    assert printed.out == out.read_text() == "'=x,y\n-1,1\n0,0\n"
    assert "SOLUTION_STATUS=ALL_SOLUTIONS SOLUTIONS_FOUND=2" in printed.err
    for flags in (["--out", path], ["--maxsolns", "0"], ["--bounds", "y=3"]):
        assert main(["constraints", path, *flags]) == 2
    assert main(["constraints", saved(ENDLESS), "--maxtime", "0.05"]) == 1
