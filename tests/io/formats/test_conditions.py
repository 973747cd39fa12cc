"""Semi-continuous variables, special ordered sets and indicators in MPS and LP files."""

import random
import warnings
from dataclasses import replace

import highspy
import numpy as np
import pytest

import lpkit
from lpkit import SOS, DataError, DataWarning, Indicator, Problem
from tools.fuzz.damage import mutate

pytestmark = pytest.mark.filterwarnings("error::lpkit.DataWarning")
INF = np.inf
COLUMNS = """\
    x         cost                 4   r                    1
    y         cost                 6   r                    1
    w         cost                 5   r                    1
"""
CURVE = SOS(2, (0, 2, 1), (4.0, 5.0, 6.0), "curve")


def mps(rest="", columns=COLUMNS):
    """`rest` begins on line 9."""
    return f"NAME\nROWS\n N  cost\n L  r\nCOLUMNS\n{columns}{rest}\nENDATA\n"


def lp(rows="", rest=""):
    """`rows` is line 5, and `rest` begins on line 8."""
    return f"Min\n 4 x + 6 y + 5 w\nSubject To\n r: x + y <= 9\n {rows}\nBin\n w\n{rest}\nEnd\n"


@pytest.fixture
def read(tmp_path):
    def read_text(text):
        path = tmp_path / ("model.mps" if "ROWS" in text else "model.lp")
        path.write_text(text, encoding="utf-8")
        return lpkit.read(path)

    return read_text


def conditions(problem):
    return problem.semicontinuous, problem.sos, problem.indicators


@pytest.mark.parametrize(
    "bounds, expected",
    [
        (" LO b x 2\n SC b x 5", (2, 5, False)),
        (" SC b x 5\n LO b x 2", (2, 5, False)),
        (" LO x 2\n sc x 5", (2, 5, False)),
        (" SC b         x 5", (0, 5, False)),
        (" LO b x 2\n SC b x", (2, INF, False)),
        (" LO x 2\n SC x", (2, INF, False)),
        (" UP b x 7\n SC b x", (0, 7, False)),
        (" LO b x 2\n SC b x 1e30", (2, INF, False)),
        (" LO b x 2\n SI b x Inf", (2, INF, True)),
        (" LI b x 2\n SC b x 5", (2, 5, True)),
        (" LO b x -5\n SC b x -2", (-5, -2, False)),
    ],
)
def test_semi_continuous_bounds(read, bounds, expected):
    problem = read(mps(f"BOUNDS\n{bounds}"))
    assert (problem.lower[0], problem.upper[0], problem.integer[0]) == expected
    assert problem.semicontinuous == (0,)


def test_a_marked_column_with_a_bare_sc_bound_is_not_binary(read):
    problem = read(mps("BOUNDS\n SC b y", " m 'MARKER' 'INTORG'\n" + COLUMNS))
    assert problem.integer.all() and problem.upper.tolist() == [1, INF, 1]


@pytest.mark.parametrize(
    "text",
    [
        mps("SOS\n S2 curve\n    x 4\n    y 6\n    w 5"),
        mps("SOS\n s2 curve 3\n x:4\n y:6 $ the last\n w:5"),
        mps("SOS\n S2 SOS curve 1\n    SOS x 4\n    SOS y 6\n    SOS w 5"),
        mps("SETS\n S2 curve\n    curve x 4 y 6\n    curve w 5"),
        "REFROW\n cost\n"
        + mps(columns=f" S2 curve 'MARKER' 'SOSORG'\n{COLUMNS} e 'MARKER' 'SOSEND'\n v r 1\n"),
        lp(rest="SOS\n curve: S2:: x:4 y:6 w:5"),
        lp(rest="sos\n\ncurve : s2 ::\n  x : 4\n  y: +6e0\n  w:5.\n"),
        lp("curve: S2:: x:4, y:6, w:5"),
        lp("\\Special Ordered Sets\n curve: 4 x + 6 y + 5 w = S2"),
    ],
)
def test_the_dialects_of_a_set(read, text):
    assert read(text).sos == (CURVE,)


def test_sets_without_names_or_weights(read):
    expected = (SOS(1, (1, 0), (1.0, 2.0)), SOS(2, (0, 2), (1.0, 2.0)))
    assert read(mps("SOS\n S1\n   y\n   x\n S2\n   x\n   w")).sos == expected
    assert read(lp(rest="SOS\nS1:: \n y: 1\n x: 2\nS2:: x:1 w:2")).sos == expected


def test_members_go_to_the_set_that_they_name(read):
    problem = read(mps("SETS\n S1 S2\n S2 S1\n    S2 x 1\n    S1 y 1\n    S2 w 2"))
    assert problem.sos == (SOS(1, (0, 2), (1.0, 2.0), "S2"), SOS(2, (1,), (1.0,), "S1"))


def test_the_markers_of_a_set_leave_the_integer_markers_alone(read):
    columns = (
        " i 'MARKER' 'INTORG'\n s 'MARKER' 'SOSORG'\n x r 1\n y r 1\n S1 s 'MARKER' 'SOSEND'\n"
    )
    problem = read(mps(columns=columns + " w r 1\n i 'MARKER' 'INTEND'\n v r 1\n"))
    assert problem.integer.tolist() == [True, True, True, False]
    assert problem.sos == (SOS(1, (0, 1), (1.0, 2.0), "s"),)


def test_markers_in_fixed_format(read):
    opening = " S2 my set    'MARKER'                 'SOSORG'\n"
    closing = "    its end   'MARKER'                 'SOSEND'\n"
    problem = read(mps(columns=opening + COLUMNS.replace("x  ", "x 1") + closing))
    assert problem.sos == (SOS(2, (0, 1, 2), (1.0, 2.0, 3.0), "my set"),)


@pytest.mark.parametrize(
    "row",
    [
        "i: w = 0 -> x - y >= 2",
        "w=0->x-y>=2",
        "i: w == 0.0 --> 2 + y <= x",
        "w = 0 → x - y ≥ 2",
        "i: w = 0\n -> x - y >= 2",
        "i: w = 0\n --> x - y >= 2",
        "i:\n w = 0 ->\n x - y\n >= 2",
    ],
)
def test_the_spellings_of_an_indicator(read, row):
    problem = read(lp(row + "\n last: y >= 1"))
    assert problem.indicators == (Indicator(1, 2, 0),) and problem.A.shape == (3, 3)
    sign = problem.A[1, 0]
    assert (sign * problem.A[[1]]).toarray().tolist() == [[1, -1, 0]]
    assert sign * (problem.row_lower if sign > 0 else problem.row_upper)[1] == 2


@pytest.mark.parametrize(
    "rest, is_integer",
    [
        ("Bounds\n x >= 2\nsemi\n x", False),
        ("Bounds\n x >= 2\nGeneral\n x\nSemi-Continuous\n x", True),
        ("Semi Continuous\n x > 2", False),
        ("Semi Integers\n x >= 2", True),
    ],
)
def test_lists_of_semi_continuous_variables(read, rest, is_integer):
    problem = read(lp(rest=rest))
    assert (problem.semicontinuous, problem.lower[0], problem.integer[0]) == ((0,), 2, is_integer)


BINARY = "BOUNDS\n BV b w\nINDICATORS\n"


@pytest.mark.parametrize(
    "text, line, cause",
    [
        (mps("SOS\n S3 s\n x 1"), 10, "S1 or S2, not 'S3'"),
        (mps("SOS\n x 1"), 10, "must open with"),
        (mps("SOS\n S1 s\n v 1"), 11, "'v' is not in COLUMNS"),
        (mps("SOS\n S1 s\n t x 1"), 11, "no set above has the name 't'"),
        (mps("SOS\n S1 s\n x 1,5"), 11, "'1,5' is no finite number"),
        (mps("SOS\n S1 s\n x 1\n y"), 10, "a weight for each"),
        (mps("SOS\n S1 s\n x 1\n x 2"), 10, "'x' twice"),
        (mps("SOS\n S2 s\n x 1\n y 1"), 10, "repeats a weight"),
        (mps(columns=" e 'MARKER' 'SOSEND'\n"), 6, "in pairs"),
        (mps(BINARY + " FF r w 1"), 12, "if and only if"),
        (mps(BINARY + " IF cost w 1"), 12, "not a constraint"),
        (mps(BINARY + " IF r v 1"), 12, "not in COLUMNS"),
        (mps(BINARY + " IF r x 1"), 12, "binary variable, and 'x'"),
        (mps(BINARY + " IF r w 2"), 12, "0 or 1"),
        (mps(BINARY + " IF r w"), 12, "a column and a value"),
        (mps(BINARY + " IF r w 1\n IF r w 0"), 13, "given twice"),
        (mps(BINARY + " IF r w 1\nQUADOBJ\n x x 1"), 13, "quadratic"),
        (lp("w = 2 -> x <= 1"), 5, "0 or 1"),
        (lp("y = 1 -> x <= 1"), 5, "binary variable, and 'y'"),
        (lp("w = 1 -> [ x ^ 2 ] <= 1"), 5, "quadratic"),
        (lp("w = 1 -> w = 0 -> x <= 1"), 5, "an indicator constraint stands"),
        (lp("x + w = 1 -> x <= 1"), 5, "an indicator constraint stands"),
        (lp(rest="Bounds\n w = 1 -> x <= 1"), 9, "an indicator constraint stands"),
        (lp(rest="s: S1:: x:1 y:2"), 8, "in the section SOS"),
        (lp(rest="SOS\n s: S1:: x y"), 9, "a variable and its weight"),
        (lp(rest="SOS\n s: S2:: x:1,5 y:2"), 9, "comma|its weight"),
        (lp(rest="SOS\n s: S1:: x:1\n y 2"), 10, "expected a special ordered set"),
        (lp(rest="SOS\n s: S3:: x:1"), 9, "kind 1 or 2"),
        (lp(rest="SOS\n S2:: x:1 y:1"), 9, "repeats a weight"),
        (lp(rest="Bounds\n x >= 1\nSemis\n x >= 2"), 11, "another lower bound"),
    ],
)
def test_an_error_names_the_line_and_the_cause(read, text, line, cause):
    with pytest.raises(DataError, match=rf"line {line}\b.*({cause})"):
        read(text)


@pytest.mark.parametrize(
    "text, cause",
    [
        (mps("BOUNDS\n LO b x 2\n SC b x 0"), "fixes 'x' at zero"),
        (mps("BOUNDS\n UP b x 7\n SC b x 5"), "two upper bounds"),
        (mps(columns=" S2 'MARKER' 'SOSORG'\n x r 1\n e 'MARKER' 'SOSEND'\n"), "of the type S1"),
        (lp("x + 2 y = S1\n x + 2 w = S1"), "'S1' is read as a variable"),
        (lp(rest="SOS\n S1:: x:1 v:2"), "'v' is in neither"),
    ],
)
def test_what_is_doubtful_gives_a_warning(read, text, cause):
    with pytest.warns(DataWarning, match=cause):
        read(text)


def random_problem(seed, names):
    rng, size = np.random.default_rng(seed), 6
    ends = [(0, INF), (2, 5.5), (1.5, INF), (-6, -2), (-INF, -1), (-INF, INF), (3, 3), (0, 4)]
    lower, upper = np.array([ends[k] for k in rng.integers(len(ends), size=size)]).T
    lower[:2], upper[:2] = [0, rng.integers(2)], 1
    sides = np.array([(1, 4), (-INF, 2), (3, 3), (0, INF), (-INF, INF)])[rng.integers(5, size=4)]
    sets = [
        SOS(int(rng.integers(1, 3)), rng.permutation(size)[:n], rng.permutation(n) / 4 - 1, name)
        for n, name in zip(rng.integers(size, size=3), rng.choice(["", *names[:6]], 3), strict=True)
    ]
    return Problem(
        rng.integers(-3, 4, size),
        rng.integers(-1, 2, (4, size)),
        *sides.T,
        lower,
        upper,
        integer=np.r_[True, True, rng.random(size - 2) < 0.4],
        var_names=rng.permutation(names)[:size],
        row_names=rng.permutation(names)[:4],
        semicontinuous=np.flatnonzero(rng.random(size) < 0.5),
        sos=sets,
        indicators=[Indicator(i, *rng.integers(2, size=2)) for i in range(4) if rng.random() < 0.6],
    )


@pytest.mark.parametrize("suffix", [".mps", ".lp", ".csv"])
@pytest.mark.parametrize(
    "names",
    [
        ["S1", "S2", "SOS", "1", "2", "IF", "SETS"],
        ["sos1", "end", "$a", "x:1", "e1", "semi", "a[1]", "REFROW"],
        [*"abcdef", "x 1"],
    ],
)
def test_round_trips_are_exact(tmp_path, assert_same, suffix, names):
    for seed in range(12):
        problem, path = random_problem(seed, names), tmp_path / f"model{suffix}"
        with warnings.catch_warnings(action="ignore"):  # of the names that other programs will see
            lpkit.write(problem, path)
        found = lpkit.read(path)
        assert_same(found, problem, bits=False)
        assert conditions(found) == conditions(problem)
    assert conditions(lpkit.read(lpkit.to_frame(problem))) == conditions(problem)


def test_a_set_with_a_space_in_its_name_is_refused_in_mps(tmp_path, read):
    with pytest.raises(DataError, match="space in the set's name"):
        lpkit.write(replace(read(mps()), sos=[SOS(1, [0], name="a b")]), tmp_path / "out.mps")
    assert not (tmp_path / "out.mps").exists()


def test_two_sides_with_different_indicators_stay_two_rows(read):
    rows = "a: w = 1 -> x >= 1\n b: w = 0 -> x <= 4\n\\lpkit range: a b"
    assert read(lp(rows)).indicators == (Indicator(1, 2, 1), Indicator(2, 2, 0))


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_highs_agrees_in_both_directions(tmp_path, suffix):
    ends = [2, 3, 1.5, 0], [5, 9, INF, 4]
    problem = Problem(
        [1] * 4, [[1] * 4], 1, INF, *ends, integer=[0, 1, 0, 1], semicontinuous=[0, 1, 2]
    )
    lpkit.write(problem, path := tmp_path / f"model{suffix}")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    theirs = highs.getLp()
    assert list(map(int, theirs.integrality_)) == [2, 3, 2, 1]
    assert (list(theirs.col_lower_), list(theirs.col_upper_)) == ends
    highs.writeModel(str(path))
    found = lpkit.read(path)
    assert (found.semicontinuous, found.integer.tolist()) == ((0, 1, 2), [0, 1, 0, 1])
    assert (found.lower.tolist(), found.upper.tolist()) == ends


@pytest.mark.parametrize("suffix", [".mps", ".lp", ".csv"])
def test_damage_gives_a_problem_or_an_error_that_names_the_file(tmp_path, suffix):
    generator, path = random.Random(0), tmp_path / f"model{suffix}"
    lpkit.write(random_problem(1, list("abcdxy")), path)
    data, refused = path.read_bytes(), 0
    for _ in range(80):
        path.write_bytes(mutate(data, generator))
        try:
            with warnings.catch_warnings(action="ignore"):
                lpkit.read(path)
        except DataError as error:
            assert path.name in str(error)
            refused += 1
    assert 10 < refused < 80
