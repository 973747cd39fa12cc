"""Small integer programs of the kinds that students write."""

import itertools

import numpy as np

import lpkit


class Builder:
    def __init__(self):
        self.columns, self.rows = [], []

    def variable(self, cost=0, lower=0, upper=1, integer=True):
        self.columns.append((cost, lower, upper, integer))
        return len(self.columns) - 1

    def row(self, terms, lower=-np.inf, upper=np.inf):
        """A list of variables stands for their sum."""
        terms = terms if isinstance(terms, dict) else dict.fromkeys(terms, 1)
        self.rows.append((terms, lower, upper))

    def assignment(self, items, places):
        chosen = np.array([[self.variable() for _ in range(places)] for _ in range(items)])
        for options in chosen:
            self.row(options, 1, 1)
        return chosen

    def problem(self):
        costs, lower, upper, integer = zip(*self.columns, strict=True)
        lines, *sides = zip(*self.rows, strict=True)
        A = np.zeros((len(lines), len(costs)))
        for row, terms in enumerate(lines):
            A[row, list(terms)] = list(terms.values())
        return lpkit.Problem(costs, A, *sides, lower, upper, integer=integer)


def makespan(lengths, machines):
    """The first variable is the makespan, which is continuous."""
    model = Builder()
    span = model.variable(1, 0, np.inf, False)
    for jobs in model.assignment(len(lengths), machines).T:
        model.row({span: -1} | dict(zip(jobs, lengths, strict=True)), upper=0)
    return model.problem()


def least_makespan(lengths, machines):
    loads = {(0,) * machines}
    for length in lengths:
        loads = {
            tuple(sorted((*load[:k], load[k] + length, *load[k + 1 :])))
            for load in loads
            for k in range(machines)
        }
    return min(map(max, loads))


def random_edges(rng, vertices, share):
    return [edge for edge in itertools.combinations(range(vertices), 2) if rng.random() < share]


def stable_set(edges, weights):
    model = Builder()
    for weight in weights:
        model.variable(-weight)
    for edge in edges:
        model.row(edge, upper=1)
    return model.problem()


def queens(size):
    model = Builder()
    board = model.assignment(size, size)
    for column in board.T:
        model.row(column, 1, 1)
    for side, offset in itertools.product((board, board[::-1]), range(2 - size, size - 1)):
        model.row(side.diagonal(offset), upper=1)
    return model.problem()


def lot_sizing(seed, periods):
    rng, model, carried = np.random.default_rng(seed), Builder(), {}
    demands = rng.integers(1, 100, periods)
    for demand in demands:
        made, setup = model.variable(0, 0, np.inf, False), model.variable(rng.integers(200, 600))
        stock = model.variable(rng.integers(1, 4), 0, np.inf, False)
        model.row(carried | {made: 1, stock: -1}, demand, demand)
        model.row({made: 1, setup: -demands.sum()}, upper=0)
        carried = {stock: 1}
    return model.problem()


def separate_knapsacks(seed, count, items, rows=3):
    rng, model = np.random.default_rng(seed), Builder()
    for weights in rng.integers(10, 100, (count, rows, items)):
        chosen = [model.variable(-int(mean) - rng.integers(30)) for mean in weights.mean(0)]
        for line in weights:
            model.row(dict(zip(chosen, line, strict=True)), upper=line.sum() // 2)
    return model.problem()
