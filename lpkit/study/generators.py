"""Seeded models of the kinds that are met in practice. Each is feasible and bounded by design."""

import math
import random
from collections.abc import Mapping

from scipy import sparse

from lpkit.core.problem import Problem


class Dice:
    """Draws from `random.random` alone, the one stream that Python promises never to change."""

    def __init__(self, seed: int) -> None:
        self.fraction = random.Random(seed).random

    def whole(self, low: int, high: int) -> int:
        return low + int(self.fraction() * (high - low + 1))

    def amount(self, low: float, high: float) -> float:
        """A number with two decimals, as prices and measurements have."""
        return self.whole(round(100 * low), round(100 * high)) / 100

    def sample(self, population: int, size: int) -> list[int]:
        chosen: set[int] = set()
        while len(chosen) < min(size, population):
            chosen.add(self.whole(0, population - 1))
        return sorted(chosen)


class Builder:
    """Collects a model row by row and then column by column, as an MPS file does."""

    def __init__(self) -> None:
        self.rows: dict[str, tuple[int, float, float]] = {}
        self.columns: dict[str, tuple[float, float, float]] = {}
        self.entries: list[tuple[float, int, int]] = []

    def row(self, name: str, lower: float = -math.inf, upper: float = math.inf) -> None:
        self.rows[name] = (len(self.rows), lower, upper)

    def column(
        self,
        name: str,
        cost: float,
        entries: Mapping[str, float],
        lower: float = 0.0,
        upper: float = math.inf,
    ) -> None:
        column = len(self.columns)
        self.entries += [(value, self.rows[row][0], column) for row, value in entries.items()]
        self.columns[name] = (cost, lower, upper)

    def problem(self, sense: str = "min") -> Problem:
        _, row_lower, row_upper = zip(*self.rows.values(), strict=True)
        costs, lower, upper = zip(*self.columns.values(), strict=True)
        values, rows, columns = zip(*self.entries, strict=True)
        matrix = sparse.coo_array((values, (rows, columns)), shape=(len(row_lower), len(costs)))
        return Problem(
            costs,
            matrix,
            row_lower,
            row_upper,
            lower,
            upper,
            sense,
            var_names=self.columns,
            row_names=self.rows,
        )


def production(products: int, periods: int, seed: int) -> Problem:
    """Multi-level production planning. Stock links each period to the next: a staircase."""
    dice, model = Dice(seed), Builder()
    machines = max(2, products // 5)
    for period in range(periods):
        season = 1 + abs(period % 12 - 6) / 6
        for product in range(products):
            demand = round(season * dice.whole(10, 60))
            model.row(f"stock_{product}_{period}", demand, demand)
        for machine in range(machines):
            model.row(f"hours_{machine}_{period}", upper=dice.whole(500, 900))
            overtime = {f"hours_{machine}_{period}": -1}
            model.column(f"overtime_{machine}_{period}", dice.amount(4, 7), overtime, upper=150)
    for product in range(products):
        hours = {machine: dice.amount(0.3, 1.5) for machine in dice.sample(machines, 2)}
        parts = {part: dice.amount(0.1, 0.6) for part in dice.sample(product, 2)}
        holding, price = dice.amount(0.2, 1.2), dice.amount(60, 90)
        for period in range(periods):
            stock = f"stock_{product}_{period}"
            uses = {f"hours_{machine}_{period}": time for machine, time in hours.items()}
            uses |= {f"stock_{part}_{period}": -units for part, units in parts.items()}
            model.column(f"make_{product}_{period}", dice.amount(8, 14), {stock: 1, **uses})
            model.column(f"buy_{product}_{period}", price, {stock: 1})
            if period + 1 < periods:
                carried = {stock: -1, f"stock_{product}_{period + 1}": 0.99}
                model.column(f"keep_{product}_{period}", holding, carried, upper=200)
    return model.problem()


def company(plants: int, products: int, periods: int, materials: int, seed: int) -> Problem:
    """Plants that each plan their production, and share a few raw materials: block-angular."""
    dice = Dice(seed)
    plans = [production(products, periods, dice.whole(0, 10**9)) for _ in range(plants)]
    names = [f"plant_{k}_{name}" for k, plan in enumerate(plans) for name in plan.var_names]
    rows = [f"plant_{k}_{name}" for k, plan in enumerate(plans) for name in plan.row_names]
    making = [j for j, name in enumerate(names) if "_make_" in name]
    needs = [(dice.amount(0.5, 2), dice.whole(0, materials - 1), j) for j in making]
    amounts, material, columns = zip(*needs, strict=True)
    linking = sparse.coo_array((amounts, (material, columns)), shape=(materials, len(names)))
    supplies = [dice.whole(50, 70) * len(making) // materials for _ in range(materials)]

    def joined(field: str) -> list[float]:
        return [value for plan in plans for value in getattr(plan, field)]

    return Problem(
        joined("c"),
        sparse.vstack([sparse.block_diag([plan.A for plan in plans]), linking]),
        joined("row_lower") + [-math.inf] * materials,
        joined("row_upper") + supplies,
        joined("lower"),
        joined("upper"),
        var_names=names,
        row_names=rows + [f"material_{k}" for k in range(materials)],
    )


def blending(materials: int, blends: int, qualities: int, seed: int) -> Problem:
    """The most profitable blends of scarce materials, with each quality held inside a band."""
    dice, model = Dice(seed), Builder()
    units = [10 ** dice.whole(0, 3) / 100 for _ in range(qualities)]
    content = [[unit * dice.amount(1, 9) for unit in units] for _ in range(materials)]
    costs = [dice.amount(20, 60) for _ in range(materials)]
    supply = [float(dice.whole(50, 200)) for _ in range(materials)]
    recipes = [dice.sample(materials, 3 * qualities) for _ in range(blends)]
    for recipe in recipes:  # enough for the least order, blended from equal parts
        for material in recipe:
            supply[material] += 10
    for material in range(materials):
        model.row(f"supply_{material}", upper=supply[material])
    for blend, recipe in enumerate(recipes):
        model.row(f"mass_{blend}", 0, 0)
        sold = {f"mass_{blend}": -1.0}
        for quality in range(qualities):
            typical = math.fsum(content[material][quality] for material in recipe) / len(recipe)
            model.row(f"least_{blend}_{quality}", lower=0)
            model.row(f"most_{blend}_{quality}", upper=0)
            sold[f"least_{blend}_{quality}"] = -typical * dice.amount(0.85, 0.98)
            sold[f"most_{blend}_{quality}"] = -typical * dice.amount(1.02, 1.15)
        model.column(f"sell_{blend}", dice.amount(40, 70), sold, 10 * len(recipe), 2000)
        for material in recipe:
            entries = {f"supply_{material}": 1.0, f"mass_{blend}": 1.0}
            for quality, share in enumerate(content[material]):
                entries[f"least_{blend}_{quality}"] = entries[f"most_{blend}_{quality}"] = share
            model.column(f"use_{material}_{blend}", -costs[material], entries)
    return model.problem("max")


def transport(plants: int, customers: int, seed: int) -> Problem:
    """Ship from plants to customers on a map, over the nearest lanes, each of limited size."""
    dice, model = Dice(seed), Builder()
    sites = [(dice.whole(0, 1000), dice.whole(0, 1000)) for _ in range(plants)]
    demands = [dice.whole(10, 100) for _ in range(customers)]
    for plant in range(plants):
        model.row(f"supply_{plant}", upper=sum(demands) * dice.whole(80, 140) // (100 * plants))
    for customer, demand in enumerate(demands):
        model.row(f"demand_{customer}", lower=demand)
        model.column(f"unserved_{customer}", 5000, {f"demand_{customer}": 1})
        east, north = dice.whole(0, 1000), dice.whole(0, 1000)
        distances = [math.isqrt((x - east) ** 2 + (y - north) ** 2) for x, y in sites]
        for plant in sorted(range(plants), key=distances.__getitem__)[:12]:
            lane = {f"supply_{plant}": 1, f"demand_{customer}": 1}
            cost = 10 + distances[plant]
            model.column(f"ship_{plant}_{customer}", cost, lane, upper=dice.whole(20, 80))
    return model.problem()


def multicommodity(side: int, commodities: int, seed: int) -> Problem:
    """Route commodities over a square grid of shared roads: networks tied by capacity rows."""
    dice, model = Dice(seed), Builder()
    nodes = side * side
    roads = [(node, node + 1) for node in range(nodes) if (node + 1) % side]
    roads += [(node, node + side) for node in range(nodes - side)]
    tolls = {arc: dice.whole(1, 20) for road in roads for arc in (road, road[::-1])}
    for tail, head in tolls:
        model.row(f"road_{tail}_{head}", upper=dice.whole(15, 50))
    for good in range(commodities):
        ends = dice.sample(nodes, 5)
        source = ends.pop(dice.whole(0, 4))
        supply = {sink: -dice.whole(5, 25) for sink in ends}
        supply[source] = -sum(supply.values())
        for node in range(nodes):
            model.row(f"node_{good}_{node}", supply.get(node, 0), supply.get(node, 0))
        for sink in ends:
            flight = {f"node_{good}_{source}": 1, f"node_{good}_{sink}": -1}
            model.column(f"fly_{good}_{sink}", 40 * side, flight)
        for (tail, head), toll in tolls.items():
            arc = {f"node_{good}_{tail}": 1, f"node_{good}_{head}": -1, f"road_{tail}_{head}": 1}
            model.column(f"flow_{good}_{tail}_{head}", toll + dice.whole(0, 3), arc)
    return model.problem()


def assignment(workers: int, seed: int) -> Problem:
    """A job for each worker. Half of every basis is zero and costs tie, so most pivots stall."""
    dice, model = Dice(seed), Builder()
    for index in range(workers):
        model.row(f"worker_{index}", 1, 1)
        model.row(f"job_{index}", 1, 1)
    for worker in range(workers):
        for job in sorted({worker, *dice.sample(workers, 15)}):
            pair = {f"worker_{worker}": 1, f"job_{job}": 1}
            model.column(f"assign_{worker}_{job}", dice.whole(1, 12), pair)
    return model.problem()


def l1_fit(points: int, features: int, seed: int) -> Problem:
    """Regression by least absolute deviations, with outliers: free variables in dense columns."""
    dice, model = Dice(seed), Builder()
    truth = [dice.amount(-3, 3) for _ in range(features)]
    data = [[1.0] + [dice.amount(-5, 5) for _ in truth[1:]] for _ in range(points)]
    for point, values in enumerate(data):
        noise = dice.amount(-1, 1) * (40 if dice.fraction() < 0.1 else 1)
        observed = noise + math.fsum(a * b for a, b in zip(values, truth, strict=True))
        model.row(f"point_{point}", observed, observed)
        model.column(f"above_{point}", 1, {f"point_{point}": 1})
        model.column(f"below_{point}", 1, {f"point_{point}": -1})
    for feature in range(features):
        column = {f"point_{point}": values[feature] for point, values in enumerate(data)}
        model.column(f"weight_{feature}", 0, column, lower=-math.inf)
    return model.problem()
