"""Small models in tame numbers, whose verdicts are found by enumeration or in fractions."""

import functools
import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

import lpkit
from tools.fuzz.oracle import TooHard, enumerated, exact_verdict

INF, ZERO, ONE = Decimal("inf"), Decimal(0), Decimal(1)


@dataclass(eq=False)
class Variable:
    cost: Decimal = ZERO
    lower: Decimal = ZERO
    upper: Decimal = ONE
    is_integer: bool = False
    is_semicontinuous: bool = False
    value: Fraction = Fraction(0)  # at the known optimum


@dataclass(eq=False)
class Row:
    terms: dict[Variable, Decimal]
    lower: Decimal = -INF
    upper: Decimal = INF
    indicator: tuple[Variable, int] | None = None


@dataclass
class Model:
    """Its numbers are decimals, so that a disguise rounds nothing."""

    variables: list[Variable]
    rows: list[Row]
    sets: list[tuple[int, list[Variable]]] = field(default_factory=list)
    offset: Decimal = ZERO
    sign: int = 1  # -1 for a maximum
    status: str = ""

    def copy(self) -> "Model":
        new = {old: Variable(**vars(old)) for old in self.variables}
        rows = [
            Row(
                {new[x]: a for x, a in row.terms.items()},
                row.lower,
                row.upper,
                row.indicator and (new[row.indicator[0]], row.indicator[1]),
            )
            for row in self.rows
        ]
        sets = [(kind, [new[x] for x in members]) for kind, members in self.sets]
        return replace(self, variables=[*new.values()], rows=rows, sets=sets)

    def add(self, variable: Variable) -> Variable:
        self.variables.append(variable)
        return variable

    def shifts(self) -> Iterator[tuple[Variable, float]]:
        """How far each side moves each of its continuous variables, once it is held as a float."""
        for row in self.rows:
            for side in filter(Decimal.is_finite, (row.lower, row.upper)):
                if error := abs(Decimal(float(side)) - side):
                    terms = (it for it in row.terms.items() if it[1] and not it[0].is_integer)
                    yield from ((x, float(error / abs(a))) for x, a in terms)

    def numbers(self) -> Iterator[Decimal]:
        yield self.offset
        for x in self.variables:
            yield from (x.cost, x.lower, x.upper)
        for row in self.rows:
            yield from (row.lower, row.upper, *row.terms.values())

    def is_discrete(self) -> bool:
        return bool(self.sets) or any(x.is_integer or x.is_semicontinuous for x in self.variables)

    def optimum(self) -> Fraction:
        return sum((Fraction(x.cost) * x.value for x in self.variables), Fraction(self.offset))

    def problem(self) -> lpkit.Problem:
        variables, rows = self.variables, self.rows
        column, A = {x: j for j, x in enumerate(variables)}, np.zeros((len(rows), len(variables)))
        for i, row in enumerate(rows):
            for x, a in row.terms.items():
                A[i, column[x]] = float(a)
        return lpkit.Problem(
            [float(x.cost) for x in variables],
            A,
            *np.array([(float(row.lower), float(row.upper)) for row in rows]).reshape(-1, 2).T,
            *np.array([(float(x.lower), float(x.upper)) for x in variables]).T,
            "min" if self.sign > 0 else "max",
            float(self.offset),
            [x.is_integer for x in variables],
            semicontinuous=[column[x] for x in variables if x.is_semicontinuous],
            sos=[lpkit.SOS(kind, [column[x] for x in members]) for kind, members in self.sets],
            indicators=[
                lpkit.Indicator(i, column[row.indicator[0]], row.indicator[1])
                for i, row in enumerate(rows)
                if row.indicator
            ],
        )

    def solve_exactly(self, by_enumeration: bool = False) -> "Model":
        problem = self.problem()
        self.status, _, point = (
            enumerated(problem) if by_enumeration else exact_verdict(problem, 100_000)
        )
        for x, value in zip(self.variables, point or (), strict=False):
            x.value = value
        return self


def whole(rng: random.Random, least: int, most: int) -> Decimal:
    return Decimal(rng.randint(least, most))


def random_rows(rng: random.Random, variables: list[Variable], count: int) -> list[Row]:
    """Most of them hold at one point within the bounds, and many are tight there."""
    point = {x: whole(rng, int(max(x.lower, -3)), int(min(x.upper, 5))) for x in variables}
    density, size, rows = rng.choice([0.3, 0.5, 0.9]), rng.choice([1, 3, 9, 40]), []
    for _ in range(count):
        terms = {x: whole(rng, -size, size) for x in variables if rng.random() < density}
        terms = {x: a for x, a in terms.items() if a}
        middle = sum((a * point[x] for x, a in terms.items()), ZERO) + (rng.random() < 0.05)
        below, above = rng.choice(
            [(0, 0), (1, 2), *[(INF, 0), (0, INF), (INF, size), (2, INF)] * 2]
        )
        rows.append(Row(terms, middle - below, middle + above))
    return rows


def knapsacks(rng: random.Random) -> Model:
    """Packing or covering, large enough for cuts, conflicts and restarts."""
    count, size, density = rng.randint(4, 14), rng.choice([1, 9, 9, 60]), rng.choice([0.3, 0.7])
    variables = [Variable(whole(rng, 1, 30), is_integer=True) for _ in range(count)]
    is_packing, rows = rng.random() < 0.7, []
    for _ in range(rng.randint(1, 8)):
        terms = {x: whole(rng, 1, size) for x in variables if rng.random() < density}
        side = whole(rng, 1, int(sum(terms.values()) * 2 / 3) + 1) if terms else ZERO
        rows.append(Row(terms, upper=side) if is_packing else Row(terms, lower=side))
    return Model(variables, rows, sign=-1 if is_packing else 1).solve_exactly(by_enumeration=True)


def integers(rng: random.Random) -> Model:
    variables, points, most = [], 1, 10 ** rng.uniform(1, 4)
    while points < most:
        lower, width = rng.choice([0, 0, 0, -2, 1]), rng.choice([1, 1, 1, 2, 4])
        variables.append(Variable(whole(rng, -9, 9), Decimal(lower), Decimal(lower + width), True))
        points *= width + 1
    return Model(variables, random_rows(rng, variables, rng.randint(1, 7))).solve_exactly(
        enumerated
    )


def continuous(rng: random.Random, count: int) -> list[Variable]:
    bounds = [(0, INF), (0, INF), (0, 4), (0, 9), (-3, 5), (1, 2), (-INF, 3), (-INF, INF)]
    return [Variable(whole(rng, -5, 9), *map(Decimal, rng.choice(bounds))) for _ in range(count)]


def linear(rng: random.Random) -> Model:
    variables = continuous(rng, rng.randint(1, 7))
    return Model(variables, random_rows(rng, variables, rng.randint(1, 7))).solve_exactly()


def mixed(rng: random.Random) -> Model:
    variables = continuous(rng, rng.randint(1, 4))
    for _ in range(rng.randint(1, 4)):
        variables.append(Variable(whole(rng, -9, 9), ZERO, Decimal(rng.choice([1, 1, 3, 6])), True))
    return Model(variables, random_rows(rng, variables, rng.randint(1, 5))).solve_exactly()


def fixed_charges(rng: random.Random) -> Model:
    """Flows through a node, each of which a binary can switch off."""
    model, balance = Model([], []), {}
    for _ in range(rng.randint(2, 4)):
        flow = model.add(Variable(whole(rng, -2, 4), ZERO, INF))
        switch = model.add(Variable(whole(rng, 1, 30), is_integer=True))
        model.rows.append(Row({flow: ONE, switch: -whole(rng, 2, 15)}, upper=ZERO))
        balance[flow] = Decimal(rng.choice([1, 1, 1, 2, -1]))
    demand = whole(rng, 1, 15)
    model.rows.append(Row(balance, demand, demand + rng.choice([0, INF])))
    return model.solve_exactly()


def networks(rng: random.Random) -> Model:
    """Fixed charges along paths, as in lot sizing, with some arcs that lead back."""
    model, nodes = Model([], []), [{} for _ in range(rng.randint(2, 4))]
    arcs = [(k - 1, k) for k in range(len(nodes))]
    arcs += [rng.sample(range(-1, len(nodes)), 2) for _ in range(rng.randint(1, 3))]
    for tail, head in arcs:
        flow = model.add(Variable(whole(rng, 0, 3), ZERO, INF))
        if rng.random() < 0.75:
            switch = model.add(Variable(whole(rng, 1, 30), is_integer=True))
            model.rows.append(Row({flow: ONE, switch: Decimal(-rng.choice([6, 30]))}, upper=ZERO))
        for node, rate in ((tail, -ONE), (head, Decimal(rng.choice([1, 1, 1, 1, 2])))):
            if node >= 0:
                nodes[node][flow] = rate
    for terms in nodes:
        demand = whole(rng, -1, 6)
        model.rows.append(Row(terms, demand, demand + rng.choice([0, 0, INF])))
    return model.solve_exactly()


def conflicts(rng: random.Random) -> Model:
    """Binaries, or their complements, that exclude each other."""
    variables = [Variable(-whole(rng, 1, rng.choice([1, 9])), is_integer=True) for _ in range(13)]
    model = Model(variables[: rng.randint(4, 13)], [])
    for _ in range(rng.randint(3, 3 * len(model.variables))):
        members = rng.sample(model.variables, rng.choice([2, 2, 2, 3]))
        terms = {x: -ONE if rng.random() < 0.15 else ONE for x in members}
        side = 1 + sum(min(a, ZERO) for a in terms.values())
        model.rows.append(Row(terms, side if rng.random() < 0.05 else -INF, side))
    return model.solve_exactly(by_enumeration=True)


def machines(rng: random.Random) -> Model:
    """Jobs on equal machines or in equal bins, with a makespan or with a cost for each job."""
    count, has_makespan = rng.randint(2, 3), rng.random() < 0.4
    sizes = [whole(rng, 2, 9) for _ in range(rng.randint(2, 3 if has_makespan else 12 // count))]
    model, loads = Model([], []), [{} for _ in range(count)]
    for size in sizes:
        cost = ZERO if has_makespan else -whole(rng, 1, 9)
        places = [model.add(Variable(cost, is_integer=True)) for _ in loads]
        model.rows.append(Row(dict.fromkeys(places, ONE), ONE * has_makespan, ONE))
        for load, x in zip(loads, places, strict=True):
            load[x] = size
    makespan = {model.add(Variable(ONE, ZERO, INF)): -ONE} if has_makespan else {}
    capacity = ZERO if has_makespan else whole(rng, 5, 14)
    model.rows += [Row(load | makespan, upper=capacity) for load in loads]
    return model.solve_exactly(by_enumeration=not has_makespan)


def equations(rng: random.Random) -> Model:
    """General integers in equations, of which some are the same but for their sign."""
    variables = [Variable(whole(rng, -2, 4), ZERO, whole(rng, 1, 6), True) for _ in range(5)]
    model = Model(variables, [])
    for _ in range(rng.randint(1, 3)):
        terms = {x: Decimal(rng.choice([1, -1, 2, -2, 3, 4, -6])) for x in variables[1:]}
        terms = dict(rng.sample([*terms.items()], rng.randint(2, 4)))
        terms |= {variables[0]: -terms[variables[1]]} if variables[1] in terms else {}
        side = sum(a * whole(rng, 0, int(x.upper)) for x, a in terms.items()) + (rng.random() < 0.2)
        model.rows.append(Row(terms, side, side))
    variables[0].cost = rng.choice([variables[0].cost, -variables[1].cost])
    return model.solve_exactly(by_enumeration=True)


def endless_pairs(rng: random.Random) -> Model:
    """Two unbounded integers without a cost, in one equation. The optimum is found with bounds that
    are wide enough for one whole move of the pair."""
    variables = [Variable(whole(rng, -3, 9), ZERO, Decimal(3), True) for _ in range(2)]
    pair = [Variable(ZERO, ZERO, Decimal(30), True) for _ in range(2)]
    terms = {x: whole(rng, -3, 3) for x in variables}
    terms |= {x: sign * 2 * whole(rng, 1, 4) for x, sign in zip(pair, (1, -1), strict=True)}
    side = whole(rng, -9, 9)
    model = Model(variables + pair, [Row(terms, side, side)]).solve_exactly(by_enumeration=True)
    for x in pair:
        x.lower, x.upper = rng.choice([ZERO, -INF]), INF
    return model


def near_misses(rng: random.Random) -> Model:
    """Large integer terms that only just miss a side, beside continuous ones that may make up for
    it. Those are held to 14 digits of their rows' terms, so no miss is smaller than that."""
    unit, miss = rng.choice([(10**4, "0.01"), (10**7, "1"), (10**8, "0.01"), (10**10, "0.01")])
    others = [Variable(whole(rng, -5, 9), upper=rng.choice([ONE, INF])) for _ in range(2)]
    choices = [Variable(whole(rng, -9, 5), is_integer=True) for _ in range(rng.randint(2, 4))]
    model = Model(others + choices, [])
    for _ in range(rng.randint(1, 3)):
        terms = {x: unit * whole(rng, 1, 5) for x in choices}
        side = sum(rng.sample([*terms.values()], 2)) + rng.choice([-1, 1]) * Decimal(miss)
        terms |= {x: Decimal(rng.choice([-1, 1, 100, -unit])) for x in others if rng.random() < 0.6}
        model.rows.append(Row(terms, *rng.choice([(side, side), (-INF, side), (side, INF)])))
    return model.solve_exactly()


def conditions(rng: random.Random) -> Model:
    """Indicators, sets and semi-continuous variables that do bind."""
    variables = continuous(rng, rng.randint(1, 4))
    binaries = [Variable(whole(rng, -5, 9), is_integer=True) for _ in range(rng.randint(1, 3))]
    model = Model(variables + binaries, random_rows(rng, variables + binaries, rng.randint(0, 2)))
    for binary in rng.choices(binaries, k=rng.randint(0, 4)):
        model.rows += random_rows(rng, variables, 1)
        model.rows[-1].indicator = binary, int(rng.random() < 0.7)
    if rng.random() < 0.5:
        model.rows.append(Row(dict.fromkeys(binaries, ONE), ONE, rng.choice([ONE, INF])))
    for _ in range(rng.choice([0, 0, 0, 1, 1, 2, 3])):
        members = rng.sample(model.variables, rng.randint(2, len(model.variables)))
        model.sets.append((rng.choice([1, 1, 2]), members))
    for x in variables:
        if rng.random() < 0.2:
            x.lower, x.is_semicontinuous = min(Decimal(2), x.upper), True
    return model.solve_exactly()


FAMILIES = (
    [knapsacks] * 4
    + [integers] * 3
    + [linear, linear, mixed, mixed, fixed_charges, near_misses, conditions]
    + [networks, conflicts, machines, equations, endless_pairs]
)


@functools.lru_cache(64)
def tame_model(number: int) -> Model:
    """Not to be changed, since it is kept."""
    rng = random.Random(f"model {number}")
    while True:
        with suppress(TooHard):
            model = rng.choice(FAMILIES)(rng)
            if model.status == "OPTIMAL" or rng.random() < 0.4:
                return model
