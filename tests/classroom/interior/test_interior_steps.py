from fractions import Fraction

import numpy as np
import pytest

import lpkit
from lpkit.interior import GivenPoint, InteriorStep, longest_steps

STEPS = ["gondzio", "mehrotra", "longstep", "shortstep", "affinescaling"]
INF = np.inf
exact = np.vectorize(Fraction, otypes=[object])


def shop(**changes):
    names = {"var_names": ["doors", "windows"], "row_names": ["metal", "wood", "glass"]}
    A = [[1, 0], [0, 2], [2, 3]]
    return lpkit.Problem([3, 5], A, -INF, [6, 8, 18], sense="max", **names | changes)


def solved_exactly(matrix, side):
    rows = exact(np.c_[matrix, side])
    for k in range(len(rows)):
        pivot = k + np.flatnonzero(rows[k:, k])[0]
        rows[[k, pivot]] = rows[[pivot, k]]
        rows[k] /= rows[k, k]
        for i in set(np.flatnonzero(rows[:, k])) - {k}:
            rows[i] -= rows[i, k] * rows[k]
    return rows[:, -1]


def close(found, expected):
    return np.allclose(found, np.array(expected, float), rtol=1e-7, atol=1e-8)


class Book:
    """max c'x, Ax + s = b, A'y - z = c, in fractions. A point is (x, s, y, z)."""

    def __init__(self, problem, values):
        self.A, self.b, self.c = map(exact, (problem.A.toarray(), problem.row_upper, problem.c))
        m, n = self.A.shape
        self.point = exact(values)
        self.x, self.s, self.y, self.z = np.split(self.point, [n, n + m, n + 2 * m])
        self.gaps, self.duals = np.r_[n : n + m, :n], np.arange(n + m, 2 * (n + m))
        self.products = self.products_of(self.point)
        self.mu = self.products.mean()

    def products_of(self, vector):
        return vector[self.gaps] * vector[self.duals]

    def direction(self, targets, removed=1):
        (m, n), A, zeros = self.A.shape, self.A, np.zeros
        matrix = np.block(
            [
                [A, np.eye(m), zeros((m, m + n))],
                [zeros((n, n + m)), A.T, -np.eye(n)],
                [zeros((m, n)), np.diag(self.y), np.diag(self.s), zeros((m, n))],
                [np.diag(self.z), zeros((n, 2 * m)), np.diag(self.x)],
            ]
        )
        residuals = np.r_[self.b - A @ self.x - self.s, self.c - A.T @ self.y + self.z]
        side = np.r_[removed * residuals, targets - self.products]
        return solved_exactly(matrix, side), side

    def limits(self, direction):
        return [
            min((-self.point[k] / direction[k] for k in part if direction[k] < 0), default=INF)
            for part in (self.gaps, self.duals)
        ]

    def moved(self, direction, primal, dual):
        return self.point + direction * np.repeat(exact([primal, dual]), len(self.gaps))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("step", STEPS)
def test_an_iteration_is_that_of_the_book_in_exact_arithmetic(step, seed):
    random = np.random.default_rng(seed)
    A, b = random.integers(1, 9, (3, 2)), random.integers(20, 40, 3)
    problem = lpkit.Problem(random.integers(1, 9, 2), A, -INF, b, sense="max")
    start = [1, 1] if seed else None
    for it in lpkit.InteriorSteps(
        problem, interior_step=step, interior_start=start, maxiter=2
    ).iterations:
        book = Book(problem, it.before.values)
        sigma = {"longstep": 0.1, "shortstep": 1 - 0.4 / 5**0.5}.get(step, 0)
        removed = Fraction(1 - sigma) if step == "shortstep" else 1
        solves = [book.direction(Fraction(sigma) * book.mu, removed)]
        if step in ("mehrotra", "gondzio"):
            predictor = solves[0][0]
            reached = book.moved(predictor, *(min(1, each) for each in book.limits(predictor)))
            mu = book.products_of(reached).mean()
            assert close(it.directions[0].mu_at_limits, mu)
            sigma = min(float(mu / book.mu) ** 3, 1 if step == "mehrotra" else 0.1)
            solves.append(book.direction(Fraction(sigma) * book.mu - book.products_of(predictor)))
        for found, (direction, side) in zip(it.directions, solves, strict=step != "gondzio"):
            assert close(found.change, direction) and close(found.right_side, side)
            assert close([found.primal_limit, found.dual_limit], book.limits(direction))
        after = book.moved(exact(it.taken.change), it.primal_step, it.dual_step)
        assert close(it.after.values, after) and close(it.sigma, sigma)
        assert close(it.after.mu, book.products_of(after).mean())
        assert close(it.after.objective, book.c @ after[:2])
        assert close(it.after.dual_objective, book.b @ after[5:8])


def mixed(sense):
    """An equation, a range and a >= row; a box, a fixed variable and a shifted bound."""
    A = [[1, 1, 1, 1], [1, -1, 0, 2], [2, 1, 1, 0]]
    bounds = [0, 0, 1, -2], [4, INF, 1, INF]
    return lpkit.Problem([2, 3, 1, 5], A, [6, -2, 3], [6, 5, INF], *bounds, sense)


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("start", [None, "mehrotra", "ones"])
def test_the_system_that_is_shown_has_the_solvers_direction_as_its_solution(start, sense):
    steps = lpkit.InteriorSteps(mixed(sense), interior_start=start)
    first = steps.iterations[0]
    matrix = steps._equations.jacobian(first.before.values)
    assert close(first.taken.change, solved_exactly(matrix, first.taken.right_side))
    last = dict(zip(steps.unknowns, steps.points[-1].values, strict=True))
    assert last["y(r1)"] == pytest.approx(lpkit.solve(mixed(sense)).duals[0], abs=1e-4)
    assert steps.table().rows[-1][-2] < 1e-6 and "miss" not in steps.iteration(1).text()


@pytest.mark.parametrize("step", ["gondzio", "longstep"])
def test_the_path_is_that_of_an_ordinary_solve(step):
    problem, options = lpkit.example("diet"), {"interior_step": step, "interior_start": "mehrotra"}
    plain = {"algorithm": "ip", "textbook": True, "kkt": "direct", "crossover": False}
    log = lpkit.solve(problem, **plain, **options).log.to_frame().query("algorithm == 'IP'")
    steps = lpkit.InteriorSteps(problem, **options)
    assert [it.primal_step for it in steps.iterations] == list(log["primal_step"].dropna())


def test_the_start_is_inside_and_on_the_central_path():
    start = lpkit.InteriorSteps(shop()).points[0]
    book = Book(shop(), start.values)
    assert start.values.min() > 0.1 and close(start.mu, 10) and close(10, book.products)
    assert close(0, book.direction(book.products)[1])


def test_a_point_of_ones_own_is_shown_in_every_format():
    start = GivenPoint([2, 2], duals=[2, 2, 1])
    problem = shop(var_names=["x1", "<b>&_"])
    view = lpkit.InteriorSteps(problem, interior_step="longstep", interior_start=start).iteration(1)
    # The products are 8, 8, 8, 2 and 4, so mu is 6.
    assert "s(glass) * y(glass) d[s(glass)] + 8 d[y(glass)] -7.4" in " ".join(view.text().split())
    assert r"\Delta x_{1}" in view.latex() and r"\&\_" in view.latex()
    assert "d[&lt;b&gt;&amp;_]" in view.html()


class Blend(InteriorStep):
    def choose(self, newton):
        point = newton.point
        affine = newton.solve(-point.products())
        blend = newton.solve(point.mean_product() - point.products())
        for name in ("value", "row_dual", "gap", "dual"):
            getattr(blend, name)[:] = 0.25 * getattr(blend, name) + 0.75 * getattr(affine, name)
        return blend, *longest_steps(point, blend, 0.9)


def test_a_direction_that_a_users_step_puts_together_gets_a_column_of_its_own():
    steps = lpkit.InteriorSteps(shop(), interior_step=Blend())
    first = steps.iterations[0]
    book = Book(shop(), first.before.values)
    assert [it.sigma for it in first.directions] == [0, pytest.approx(1), None]
    assert close(first.taken.change, book.direction(book.mu / 4)[0])
    assert "the step's own" in steps.iteration(1).text()


def test_departures_from_the_book_are_stated():
    empty = lpkit.InteriorSteps(lpkit.Problem([1, 1], [[1, 1]], -INF, -1))
    assert "no point is strictly feasible" in str(empty) and "INFEASIBLE after" in str(empty)
    free = lpkit.InteriorSteps(shop(lower=[-INF, 0]), interior_start=[1, 1])
    assert "free variables" in free.iteration(1).text()


def test_the_figure_has_these_iterates():
    steps = lpkit.InteriorSteps(shop(), interior_start=[-4, 1])
    ax = steps.plot().axes[0]
    (line,) = (it for it in ax.lines if it.get_label() == "interior point")
    assert close(line.get_xydata(), [it.x for it in steps.points]) and ax.get_xlim()[0] < -4


def test_bad_input_is_refused():
    with pytest.raises(lpkit.DataError, match="integer"):
        lpkit.InteriorSteps(shop(integer=[True, False]))
    with pytest.raises(lpkit.DataError, match="above its upper bound"):
        lpkit.InteriorSteps(shop(lower=[2, 0], upper=[1, 9]))
    with pytest.raises(lpkit.OptionError, match="from 1 to 2, not 3"):
        lpkit.InteriorSteps(shop(), maxiter=2).iteration(3)
