import io

import numpy as np
import pytest

import lpkit
from tests.oracles import example


def figure_of(problem, interior=True):
    stepper = lpkit.Stepper(problem, algorithm="primal")
    stepper.run()
    figure = stepper.plot(interior=interior)
    figure.savefig(io.BytesIO(), format="png")
    return figure


def test_the_region_and_both_paths():
    problem = lpkit.Problem(
        [3, 5],
        [[1, 0], [0, 2], [3, 2]],
        -np.inf,
        [4, 12, 18],
        sense="max",
        var_names=["$\\bad$", "y"],
        row_names=["$\\bad$", "b", "c"],
    )
    ax = figure_of(problem).axes[0]
    corners = {tuple(point) for point in ax.patches[0].get_xy().round(5).tolist()}
    assert corners == {(0, 0), (4, 0), (4, 3), (2, 6), (0, 6)}
    lines = {line.get_label(): line.get_xydata() for line in ax.lines}
    assert lines["simplex, by iteration"].tolist() == [[0, 0], [0, 6], [2, 6]]
    assert len(lines["interior point"]) > 2
    assert lines["interior point"][-1] == pytest.approx([2, 6], abs=1e-4)
    start = lines["interior point"][0]
    assert min(*start, *(problem.row_upper - problem.A @ start)) > 0.1
    assert start == pytest.approx(lpkit.InteriorSteps(problem).points[0].x)


def test_an_unbounded_model_has_its_ray_and_names_the_other_start():
    problem = lpkit.Problem([2, 1], [[1, -1], [2, -1]], -np.inf, [1, 4], sense="max")
    lines = {line.get_label(): line.get_xydata() for line in figure_of(problem).axes[0].lines}
    (x, y), (far_x, far_y) = lines["ray: the objective improves without end"]
    assert (x, y) == (3, 2) and far_y - y == pytest.approx(2 * (far_x - x)) and far_x > x
    assert "interior point, from Mehrotra's start" in lines


@pytest.mark.parametrize(
    ("problem", "label"),
    [
        (lpkit.Problem([-1, -1], [[1, -1]], -1, 1), "feasible region (unbounded)"),
        (lpkit.Problem([1, 0], [[1, 1]], 1, 2, lower=-np.inf), "feasible region (unbounded)"),
        (lpkit.Problem([0, 0], np.zeros((0, 2)), [], [], -np.inf), "feasible region (unbounded)"),
        (lpkit.Problem([1, 1], [[1, 1], [1, 2]], [3, 0], [9, 2]), "the feasible region is empty"),
        (lpkit.Problem([1, 1], [[0, 0]], 1, 2), "the feasible region is empty"),
        (lpkit.Problem([1, 2], [[1, 3]], 1, 1), "feasible region"),
        (lpkit.Problem([1, 2], [[1, 1]], 0, 0), "feasible region"),
    ],
)
def test_kinds_of_region(problem, label):
    assert label in [text.get_text() for text in figure_of(problem).legends[0].get_texts()]


@pytest.mark.parametrize(
    ("problem", "labels"),
    [
        # Three sides meet in (0, 1).
        (
            lpkit.Problem([1, 1], [[3, 1], [0, 1]], -np.inf, 1),
            ["(0, 0)", "(0, 1)", "(0.3333, 0)"],
        ),
        (
            lpkit.Problem([1] * 3, [[1, 2, 4]], 12344, 12344),
            ["(0, 0, 3086)", "(0, 6172, 0)", "(12344, 0, 0)"],
        ),
        (lpkit.Problem([1, 0], [[1, 1]], 1, 2, lower=-np.inf), []),
        (lpkit.Problem([1, 1], [[1, 1], [1, 2]], [3, 0], [9, 2]), []),
    ],
)
def test_each_vertex_has_its_coordinates_and_no_other_point(problem, labels):
    texts = [text.get_text().strip() for text in figure_of(problem, False).axes[0].texts]
    assert [text for text in texts if text.startswith("(")] == labels


def test_a_level_line_has_the_objectives_value_with_its_constant():
    problem = lpkit.Problem([3, -5], [[1, 2]], -np.inf, 8, sense="max", offset=100)
    labels = [text for text in figure_of(problem, False).axes[0].texts if "z =" in text.get_text()]
    assert len(labels) >= 4
    for label in labels:
        assert float(label.get_text()[4:]) == pytest.approx(problem.c @ label.get_position() + 100)


def test_more_variables_are_refused():
    with pytest.raises(lpkit.OptionError, match="two variables, and the model has 6"):
        lpkit.Stepper(example("diet")).plot()


def test_a_side_through_the_windows_corners_keeps_its_name():
    problem = lpkit.Problem([1, 1], [[1, 1], [1, 2]], [3, -np.inf], [np.inf, 2])
    ax = figure_of(problem, interior=False).axes[0]
    x, y = next(text for text in ax.texts if text.get_text() == "r1").get_position()
    assert ax.get_xlim()[0] < x < ax.get_xlim()[1]
    assert ax.get_ylim()[0] < y < ax.get_ylim()[1]


def test_the_paths_of_rules_on_the_klee_minty_cube():
    names = ["$\\bad$", "<b>", "_z"]
    A = [[1, 0, 0], [4, 1, 0], [8, 4, 1]]
    cube = lpkit.Problem(
        [4, 2, 1], A, -np.inf, [5, 25, 125], 0, np.inf, "max", 0, None, names, names
    )
    stepper = lpkit.Stepper(cube, algorithm="primal", pricetype="devex")
    figure = stepper.plot(rules=["dantzig", "bland", "steepestedge"], interior=True)
    figure.savefig(io.BytesIO(), format="png")
    lines = {line.get_label(): np.transpose(line.get_data_3d()) for line in figure.axes[0].lines}
    tour = [[0, 0, 0], [5, 0, 0], [5, 5, 0], [0, 25, 0], [0, 25, 25], [5, 5, 65], [5, 0, 85]]
    tour = np.array([*tour, [0, 0, 125]])
    assert lines["dantzig: 7 iterations"] == pytest.approx(tour)
    assert lines["bland: 5 iterations"] == pytest.approx(tour[[0, 1, 2, 5, 6, 7]])
    assert lines["steepestedge: 1 iteration"] == pytest.approx(tour[[0, 7]])
    assert lines["central path"][-1] == pytest.approx(tour[-1], abs=0.01)
    assert stepper.iterations == 0


@pytest.mark.parametrize("rules", ["bland", [], ["bland", "bland"], ["no such rule"], [None]])
def test_bad_lists_of_rules_are_refused(rules):
    with pytest.raises(lpkit.OptionError, match=r"rules|pricing"):
        lpkit.Stepper(lpkit.Problem([1, 1], [[1, 1]], 1, 2)).plot(rules=rules)
