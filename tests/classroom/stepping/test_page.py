"""What the page holds. tests/browser shows that it works."""

import json
import re
import sys
from fractions import Fraction
from html import unescape

import numpy as np
import pytest

import lpkit
from lpkit.classroom.stepping.stepper import position_of
from lpkit.cli import main
from tests.oracles import example

SHOP = lpkit.Problem([3, 5], [[1, 0], [0, 2], [3, 2]], -np.inf, [4, 12, 18], sense="max")
WAYS = [{"algorithm": "primal"}, {"algorithm": "dual"}, {"phase_one": "big_m"}]


def points_on(html):
    moves = json.loads(re.search(r'id="chart">(.*?)</script>', html)[1])["moves"]
    return [(move["x"][-1][0], move["y"][-1][0]) for move in moves]


def test_it_has_the_students_pivots_and_then_the_rules_and_leaves_the_stepper_alone(tmp_path):
    stepper = lpkit.Stepper(SHOP, algorithm="primal")
    stepper.pivot(entering="x1")
    lpkit.StepsPage(stepper).save(tmp_path / "steps.html")
    html = (tmp_path / "steps.html").read_text(encoding="ascii")
    assert points_on(html) == [(0, 0), (4, 0), (4, 3), (2, 6)]
    assert stepper.iterations == 1 and stepper.run().iterations == 3


def test_an_auxiliary_problem_has_no_point():
    html = lpkit.StepsPage(lpkit.Stepper(SHOP, algorithm="dual")).html()
    points = points_on(html)
    assert points[0] == (None, None) and points[-1] == pytest.approx((2, 6))
    assert "has no point in the picture" in html


@pytest.mark.parametrize(
    ("view", "layout", "options"),
    [
        ("tableau", {"sign": "plus"}, {"algorithm": "dual", "ratio_test": "boundflipping"}),
        ("tableau", {}, {"phase_one": "big_m"}),
        ("dictionary", {"objective_row": "top"}, {"phase_one": "auxiliary"}),
        ("revised", {"limit": 3}, {"phase_one": "artificial", "pricing": "randomedge"}),
    ],
)
def test_every_step_is_there_in_the_chosen_form(view, layout, options):
    stepper = lpkit.Stepper(example("diet"), **options)
    html = lpkit.StepsPage(stepper, view=view, fractions=True, **layout).html()
    assert "There is no picture" in html and len(html) < 10**6
    for section in re.findall("(?s)<section>.*?</section>", html):
        shown = getattr(stepper, view)(fractions=True, **layout).html()
        assert shown.encode("ascii", "xmlcharrefreplace").decode() in section
        stepper.step()
    assert "The method has ended: OPTIMAL" in section


def words_on(stepper, **keywords):
    html = lpkit.StepsPage(stepper, **keywords).html()
    return " ".join(unescape(re.sub(r"(?s)<script.*?</script>|<[^>]*>", "", html)).split())


def test_it_names_the_rule_and_the_pivots_by_hand():
    stepper = lpkit.Stepper(example("diet"), algorithm="primal", pricing="devex")
    words = words_on(stepper)
    assert "minimise" in words and "the pricing rule devex." in words and "relax" not in words
    assert "A minimisation with 6 variables and 4 rows" in words_on(stepper, limit=3)
    stepper = lpkit.Stepper(SHOP, algorithm="primal", ratio_ties="index")
    stepper.pivot(entering="x1")
    words = words_on(stepper)
    assert "Dantzig's rule, but for those chosen by hand: 1." in words and "lowest index" in words


@pytest.mark.parametrize("options", WAYS)
def test_an_infeasible_model_ends_with_its_contradiction_and_no_objective(options):
    problem = lpkit.Problem([1] * 4, [[1, 1, 0, 0], [1, 2, 0, 0]], [3, -np.inf], [np.inf, 2])
    words = words_on(lpkit.Stepper(problem, **options))
    assert "no point meets" in words and "sum: 0 ≤ \N{MINUS SIGN}1" in words
    assert "The objective is" not in words


@pytest.mark.parametrize("options", WAYS)
def test_the_ray_of_the_last_tableau_is_exactly_feasible_and_improving(options):
    rays = 0
    for seed in range(12):
        random = np.random.default_rng(seed)
        A, b, c = (random.integers(-3, 4, shape) for shape in ((3, 4), 3, 4))
        is_free, is_upper = random.random(4) < 0.3, random.random(3) < 0.5
        sides = np.where(is_upper, -np.inf, b), np.where(is_upper, b, np.inf)
        problem = lpkit.Problem(c, A, *sides, np.where(is_free, -np.inf, 0), sense="max")
        stepper = lpkit.Stepper(problem, **options)
        stepper.run()
        if ray := position_of(stepper, fractions=True).ray:
            rays, (x, direction), signs = rays + 1, ray, np.where(is_upper, 1, -1)
            assert all(isinstance(entry, Fraction) for entry in (*x, *direction))
            assert all(signs * (A @ x - b) <= 0) and all(signs * (A @ direction) <= 0)
            assert all(is_free | (x >= 0) & (direction >= 0)) and c @ direction > 0
    assert rays >= 3


@pytest.mark.parametrize("form", ["text", "latex"])
def test_the_command_gives_the_reason_in_every_format(form, tmp_path, capsys):
    unbounded = lpkit.Problem([2, 1], [[1, -1], [2, -1]], -np.inf, [1, 4], sense="max")
    infeasible = lpkit.Problem([1, 1], [[1, 1], [1, 2]], [3, -np.inf], [np.inf, 2])
    for problem in (unbounded, infeasible):
        lpkit.write(problem, tmp_path / "model.lp")
        assert main(["steps", str(tmp_path / "model.lp"), "--format", form]) == 0
    words = capsys.readouterr().out
    assert "rises without end" in words and "what is left is false" in words
    assert "The objective is" not in words


def test_the_ray_is_written_in_decimals_too():
    problem = lpkit.Problem([2, 1, 0, 0], [[2, -1, 0, 0]], -np.inf, 1, sense="max")
    assert "x1 = 0.5 + 0.5 t" in words_on(lpkit.Stepper(problem, algorithm="primal"))


def test_the_command_works_without_plotly(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "plotly", None)
    lpkit.write(SHOP, tmp_path / "shop.mps")
    assert main(["steps", str(tmp_path / "shop.mps"), "--format", "html"]) == 0
    html = capsys.readouterr().out
    assert html.startswith("<!DOCTYPE html>") and html.endswith("</html>\n")
    assert "data:image/png" in html and "lpkit-solver[plotly]" in html and "OPTIMAL" in html


def test_the_command_draws_three_variables(tmp_path, capsys):
    lpkit.write(lpkit.Problem([1, 2, 3], [[1, 1, 1]], 1, 2), tmp_path / "slab.mps")
    flags = ["--format", "html", "--view", "dictionary", "--plot", str(tmp_path / "slab.png")]
    assert main(["steps", str(tmp_path / "slab.mps"), *flags]) == 0
    html = capsys.readouterr().out
    assert '"type":"mesh3d"' in html and "Dictionary after 0" in html
    assert (tmp_path / "slab.png").read_bytes().startswith(b"\x89PNG")


def test_a_notebook_displays_a_figure_without_pyplot():
    figure = lpkit.Stepper(lpkit.Problem([1, 1], [[1, 2]], 1, 4)).plot()
    assert figure._repr_png_().startswith(b"\x89PNG")
