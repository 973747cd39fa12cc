"""A formula on variables has the value that pandas gives it on numbers."""

import numpy as np
import pandas as pd
import pytest

import lpkit
from lpkit import DataError

KEYS = {
    "texts": pd.Index(list("cab")),
    "numbers": pd.Index([2, 0, 1]),
    "default": pd.RangeIndex(3),
    "pairs": pd.MultiIndex.from_tuples([("u", 2), ("v", 1), ("u", 1)]),
}


def data(keys):
    rng, model = np.random.default_rng(0), lpkit.Model()
    point = pd.Series(rng.normal(size=3), keys)
    return (
        model,
        {
            "x": model.add_variables("x", keys, init=point[::-1]),
            "y": model.add_variables("y", keys[::-1], init=2 * point),
            "z": model.add_variable("z", init=3),
            "c": pd.Series(rng.normal(size=3), keys).iloc[[2, 1, 0]],
            "A": pd.DataFrame(rng.normal(size=(2, 3)), ["q", "p"], keys).iloc[:, [1, 0, 2]],
            "b": pd.Series({"p": 1.0, "q": 2.0}),
            "np": np,
        },
        {"x": point, "y": 2 * point, "z": 3},
    )


@pytest.mark.parametrize("kind", KEYS)
@pytest.mark.parametrize(
    "formula",
    [
        *("x @ c", "c @ x", "x.dot(c)", "c.dot(x)", "sum(x * c)", "np.sum(c * x)"),
        *("x * c", "c * x", "x / c", "x + c", "c - x", "-x + y", "x - 2 * y + z", "z * c + x"),
        *("c - z", "A @ x", "A.dot(x) - b", "x @ A.T + b", "b @ (x @ A.T)", "A @ (c * x - y)"),
        *("c.mul(x)", "c.rsub(x)"),
    ],
)
def test_arithmetic(kind, formula):
    model, names, numbers = data(KEYS[kind])
    expected, result = eval(formula, names | numbers), eval(formula, names)
    if isinstance(expected, pd.Series):
        assert model.add_expressions(result, "e").sol == pytest.approx(expected.to_dict())
    else:
        assert result.sol == pytest.approx(expected)


@pytest.mark.parametrize("kind", KEYS)
def test_comparisons_suffixes_and_numpys_products(kind):
    model, names, numbers = data(KEYS[kind])
    x, c, A, b = (names[name] for name in "xcAb")
    for rows in (x <= c, c >= x, x == c):
        assert model.add_constraints(rows).ub == c.to_dict()
    assert model.add_constraints(x @ A.T >= b).lb == b.to_dict()
    rows = model.add_constraints(A @ x, "rows", ub=b)
    assert rows.ub == b.to_dict() and rows["p"].name == "rows[p]"
    x.lb = c
    assert x.lb == c.to_dict()
    for product in (np.dot(c, x), np.dot(x, c), np.inner(c, x), x @ c.to_dict()):
        assert product.sol == pytest.approx(c @ numbers["x"])
    with pytest.raises(TypeError, match="not True or False"):
        _ = 0 <= x <= c
    with pytest.raises(TypeError, match="would drop the family's keys"):
        A.mul(x)
    assert A.mul(pd.Series(dict(x))).loc["p"].sum().sol == pytest.approx((A @ numbers["x"])["p"])


def test_a_table_of_variables():
    cost = pd.DataFrame([[2, 4, 5], [3, 1, 7]], ["mill", "yard"], ["a", "b", "c"])
    model = lpkit.Model()
    ship = model.add_variables("ship", ["yard", "mill"], ["c", "a", "b"], lb=0, ub=15 * cost)
    model.add_constraints(ship.sum(axis=1) <= pd.Series({"mill": 30, "yard": 25}))
    model.add_constraints(pd.Series({"a": 10, "b": 20, "c": 15}) == ship.sum(axis=0))
    for objective in ((cost * ship).sum(), (ship * cost).sum(), cost.stack() @ ship):
        model.minimize(objective)
        assert model.solve().objective == 2 * 10 + 4 * 5 + 5 * 15 + 1 * 15
    assert ship.ub["yard", "c"] == 105
    with pytest.raises(DataError, match="do not match"):
        ship * cost.T


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        *((each, "do not match") for each in ("x @ c[:2]", "c[:2] @ x", "A.T @ x", "x <= b")),
        *((each, "has the extra 'z'") for each in ("x * more", "x.fix(more)", "x @ more")),
        ("more @ x", "right factor .* lacks 'z'"),
        ("x + c.iloc[[0, 1, 2, 2]]", "repeats the label"),
        ("c.iloc[[0, 1, 2, 2]] @ x", "repeats the label"),
        ("x + model.add_variables('w', ['a', 'b'])", "lacks 'c'"),
        ("x * c.reset_index(drop=True)", "do not match"),
        ("x * [1, 2]", "has shape"),
        *((each, "only positions") for each in ("v @ c", "c @ v", "A @ v", "v <= c", "x + v")),
        *((each, "only positions") for each in ("v * mixed", "mixed @ v", "np.inner(v, mixed)")),
    ],
)
def test_labels_that_do_not_match_are_refused(formula, message):
    model, names, _ = data(KEYS["texts"])
    names |= {"more": pd.Series(1, list("abcz")), "mixed": pd.Series([1, 2, 3], [2, 0, 1])}
    with pytest.raises(DataError, match=message):
        eval(formula, names | {"model": model, "v": model.add_variables("v", 3)})


def test_an_array_takes_a_default_index_and_gains_the_labels_of_a_frames_other_axis():
    model = lpkit.Model()
    v = model.add_variables("v", 2, ub=pd.Series([5, 7], [1, 0]))
    frame = pd.DataFrame([[1, 2], [3, 4]], ["q", "p"])
    assert v.ub.tolist() == [7, 5] and str(v @ pd.Series([1, 2])) == "v[0] + 2 v[1]"
    assert str((frame @ v)["p"]) == str((v @ frame.T)["p"]) == "3 v[0] + 4 v[1]"
