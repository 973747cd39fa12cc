"""Changes that make a model hard on floating point, and keep its verdict and its optimal point."""

import itertools
import math
import random
from collections.abc import Callable
from decimal import Decimal, localcontext
from fractions import Fraction

from tools.fuzz.models import INF, ONE, ZERO, Model, Row, Variable, whole

LARGEST, SMALLEST = Decimal(2**53), Decimal("1e-12")
LARGEST_VALUE = 10**12
"""Of a continuous variable, which is held to 14 digits and needs some for its fraction."""


def power(rng: random.Random, least: int, most: int) -> Decimal:
    return ONE.scaleb(rng.randint(least, most))


def some(rng: random.Random, items: list) -> list:
    share = rng.choice([0.3, 0.6, 1.0])
    return [item for item in items if rng.random() < share]


def plain_variables(model: Model) -> list[Variable]:
    """Those for which zero has no special meaning."""
    special = {row.indicator[0] for row in model.rows if row.indicator}
    special.update(x for _, members in model.sets for x in members)
    return [x for x in model.variables if not (x in special or x.is_semicontinuous)]


def is_boxed(x: Variable) -> bool:
    return x.upper - x.lower < INF and not x.is_semicontinuous


def multiply(row: Row, factor: Decimal) -> None:
    row.terms = {x: factor * a for x, a in row.terms.items()}
    row.lower, row.upper = sorted((factor * row.lower, factor * row.upper))


def extremes(terms: dict[Variable, Decimal]) -> tuple[Decimal, Decimal]:
    ends = [sorted((a * x.lower, a * x.upper)) for x, a in terms.items() if a]
    return sum((low for low, _ in ends), ZERO), sum((high for _, high in ends), ZERO)


def row_units(model: Model, rng: random.Random) -> None:
    least, most = rng.choice([(-3, 3), (0, 9), (6, 12), (-8, 0)])
    for row in some(rng, model.rows):
        multiply(row, power(rng, least, most) * rng.choice([1, 1, -1, 3, 7, 137]))


def variable_units(model: Model, rng: random.Random) -> None:
    for x in some(rng, [x for x in model.variables if not x.is_integer]):
        unit = power(rng, -9, 4)
        x.cost, x.lower, x.upper = x.cost * unit, x.lower / unit, x.upper / unit
        x.value /= Fraction(unit)
        for row in model.rows:
            if x in row.terms:
                row.terms[x] *= unit


def objective_units(model: Model, rng: random.Random) -> None:
    factor = power(rng, -4, 10) * rng.choice([1, -1, 3, -17])
    for x in model.variables:
        x.cost *= factor
    model.offset = model.offset * factor + rng.choice([0, 0, 1, -1]) * power(rng, 0, 9)
    model.sign *= 1 if factor > 0 else -1


def distant_origins(model: Model, rng: random.Random) -> None:
    """The objective's constant makes up for the move, so that small errors still show."""
    size = rng.randint(3, 14)
    for x in some(rng, plain_variables(model)):
        move = Decimal(rng.choice([10**size, -(10**size), rng.randrange(10**size)]))
        x.lower, x.upper, x.value = x.lower + move, x.upper + move, x.value + int(move)
        model.offset -= x.cost * move
        for row in model.rows:
            amount = row.terms.get(x, ZERO) * move
            row.lower, row.upper = row.lower + amount, row.upper + amount


def near_tight_sides(model: Model, rng: random.Random) -> None:
    """A row of integers gets sides that the next whole sum only just misses. Its coefficients may
    be shaken, so that they have no common divisor."""
    unit, miss = power(rng, 0, 13), rng.choice([ONE, ONE, Decimal("0.01"), Decimal("0.0001")])
    for row in some(rng, model.rows):
        if all(x.is_integer and a == int(a) for x, a in row.terms.items()):
            may_shake = all(map(is_boxed, row.terms)) and rng.random() < 0.4
            shake = {x: whole(rng, 0, 2) for x in row.terms if may_shake}
            least, most = extremes(shake)
            if most - least + miss < unit:
                row.terms = {x: unit * a + shake.get(x, ZERO) for x, a in row.terms.items()}
                row.lower = (row.lower.to_integral("ROUND_CEILING") - 1) * unit + most + miss
                row.upper = (row.upper.to_integral("ROUND_FLOOR") + 1) * unit + least - miss


def near_tight_bounds(model: Model, rng: random.Random) -> None:
    for x in some(rng, [x for x in plain_variables(model) if x.is_integer]):
        miss = 5 * power(rng, -9, -2)
        x.lower = x.lower.to_integral("ROUND_CEILING") - 1 + miss
        x.upper = x.upper.to_integral("ROUND_FLOOR") + 1 - miss


def big_m(model: Model, rng: random.Random) -> None:
    """A new binary can lift a row, but another row or its cost forbids that. Or it must be on for
    a variable to leave its lower bound, and costs nothing."""
    big, all_boxed = power(rng, 4, 15), all(map(is_boxed, model.variables))
    least, most = extremes({x: x.cost for x in model.variables if is_boxed(x)})
    for row in rng.sample(model.rows, min(len(model.rows), 2)):
        switch = model.add(Variable(is_integer=True))
        row.terms[switch] = rng.choice([big, -big])
        if all_boxed and model.status == "OPTIMAL" and rng.random() < 0.7:
            switch.cost = model.sign * (most - least + 1)
        else:
            other = model.add(Variable(is_integer=True))
            model.rows.append(Row({switch: ONE, other: ONE}, upper=ONE))
            model.rows.append(Row({switch: ONE, other: -ONE}, upper=ZERO))
    for x in rng.sample(model.variables, min(len(model.variables), 2)):
        if is_boxed(x) and x.upper - x.lower < big:
            switch = model.add(Variable(is_integer=True, value=Fraction(1)))
            model.rows.append(Row({x: ONE, switch: -big}, upper=x.lower))


def dependent_rows(model: Model, rng: random.Random) -> None:
    rows = [row for row in model.rows if not row.indicator]
    for _ in range(rng.randint(1, 3) if rows else 0):
        total = Row({}, ZERO, ZERO)
        for row in rng.choices(rows, k=rng.randint(1, 3)):
            part = Row(row.terms, row.lower, row.upper)
            multiply(part, Decimal(rng.choice(["1", "1", "2", "-1", "0.1", "0.37"])))
            total.lower, total.upper = total.lower + part.lower, total.upper + part.upper
            total.terms |= {x: total.terms.get(x, ZERO) + a for x, a in part.terms.items()}
        total.terms = {x: a for x, a in total.terms.items() if a}
        model.rows.append(total)


def continuous_copies(model: Model, rng: random.Random) -> None:
    for x in rng.sample(model.variables, min(len(model.variables), rng.randint(1, 4))):
        ratio = Decimal(rng.choice(["1", "1", "-1", "0.2", "4", "1000"]))
        copy = model.add(Variable(ZERO, -INF, INF, value=x.value * Fraction(ratio)))
        if is_boxed(x) and rng.random() < 0.5:
            copy.lower, copy.upper = extremes({x: ratio})
        for row in some(rng, [row for row in model.rows if x in row.terms]):
            row.terms[copy] = row.terms.pop(x) / ratio
        if rng.random() < 0.5:
            x.cost, copy.cost = ZERO, x.cost / ratio
        model.rows.append(Row({x: ratio, copy: -ONE}, ZERO, ZERO))


def slack_variables(model: Model, rng: random.Random) -> None:
    for row in some(rng, [row for row in model.rows if not row.indicator and row.upper < INF]):
        activity = sum(Fraction(a) * x.value for x, a in row.terms.items())
        slack = Variable(ZERO, ZERO, row.upper - row.lower, value=Fraction(row.upper) - activity)
        row.terms[model.add(slack)], row.lower = ONE, row.upper


def bounds_as_rows(model: Model, rng: random.Random) -> None:
    """The variable's own bounds are then none, or what people write for none."""
    far = rng.choice([INF, INF, power(rng, 6, 15)])
    for x in some(rng, plain_variables(model)):
        model.rows.append(Row({x: ONE}, x.lower, x.upper))
        x.lower, x.upper = min(x.lower, -far), max(x.upper, far)


def indicators(model: Model, rng: random.Random) -> None:
    """A row holds under each of some indicators, of which one must be on."""
    plain = [row for row in model.rows if not row.indicator]
    for row in rng.sample(plain, min(len(plain), 3)):
        binaries = [model.add(Variable(is_integer=True)) for _ in range(rng.randint(1, 3))]
        binaries[0].value, cases = Fraction(1), [(binary, 1) for binary in binaries]
        if len(binaries) == 1:
            cases.append((binaries[0], 0))
        else:
            model.rows.append(Row(dict.fromkeys(binaries, ONE), ONE, rng.choice([ONE, INF])))
        model.rows.remove(row)
        model.rows += [Row(dict(row.terms), row.lower, row.upper, case) for case in cases]


def sets(model: Model, rng: random.Random) -> None:
    """A variable is a mix of some points: of its whole values in a set of kind 1, or of two
    neighbours in a set of kind 2. A binary may become semi-continuous instead."""
    boxed = list(filter(is_boxed, plain_variables(model)))
    for x in rng.sample(boxed, min(len(boxed), 2)):
        if x.is_integer and (x.lower, x.upper) == (0, 1) and rng.random() < 0.5:
            x.lower, x.is_integer, x.is_semicontinuous = ONE, False, True
        elif not x.is_integer or x.upper - x.lower < 7:
            points = [x.lower, (x.lower + x.upper) / 2, x.upper]
            if x.is_integer:
                points = list(map(Decimal, range(math.ceil(x.lower), math.floor(x.upper) + 1)))
            weights = [model.add(Variable(upper=rng.choice([ONE, INF]))) for _ in points]
            weights[0].value = Fraction(x.value == points[0])
            for k, (left, right) in enumerate(itertools.pairwise(map(Fraction, points))):
                if left < x.value <= right:
                    weights[k + 1].value = (x.value - left) / (right - left)
                    weights[k].value = 1 - weights[k + 1].value
            terms = {weight: at for weight, at in zip(weights, points, strict=True) if at}
            model.rows.append(Row(terms | {x: -ONE}, ZERO, ZERO))
            model.rows.append(Row(dict.fromkeys(weights, ONE), ONE, ONE))
            model.sets.append((1 if x.is_integer else 2, weights))
            x.is_integer = False


def shuffled(model: Model, rng: random.Random) -> None:
    rng.shuffle(model.variables)
    rng.shuffle(model.rows)


def joined(first: Model, second: Model) -> Model:
    """Two independent parts."""
    first, second = first.copy(), second.copy()
    for x in second.variables:
        x.cost *= first.sign * second.sign
    first.variables += second.variables
    first.rows += second.rows
    first.sets += second.sets
    first.status = min(
        first.status, second.status, key=["INFEASIBLE", "UNBOUNDED", "OPTIMAL"].index
    )
    return first


Disguise = Callable[[Model, random.Random], None]
FOR_ANY: list[Disguise] = [
    row_units,
    variable_units,
    objective_units,
    distant_origins,
    dependent_rows,
    continuous_copies,
    slack_variables,
    bounds_as_rows,
    shuffled,
]
FOR_DISCRETE = [*FOR_ANY, *[near_tight_sides] * 3, near_tight_bounds, big_m, indicators, sets]


def disguised(model: Model, disguise: Disguise, seed: int) -> Model:
    """The model as it was, if floats could not hold the new numbers."""
    changed = model.copy()
    with localcontext(prec=100):
        disguise(changed, random.Random(seed))
    return changed if fits_floats(changed) else model


def fits_floats(model: Model) -> bool:
    values = (
        max(x.lower, -x.upper, abs(round(x.value))) for x in model.variables if not x.is_integer
    )
    is_held = max(values, default=0) < LARGEST_VALUE and all(
        shift < LARGEST_VALUE * 2**-53 for _, shift in model.shifts()
    )
    is_held &= all(  # a value that only just leaves its bound
        float(bound) != float(x.value) or bound == x.value
        for x in model.variables
        for bound in (x.lower, x.upper)
    )
    return is_held and all(map(fits_a_float, set(model.numbers())))


def fits_a_float(number: Decimal) -> bool:
    is_in_range = SMALLEST <= abs(number) < LARGEST or abs(number) in (ZERO, INF)
    return is_in_range and Decimal(repr(float(number))) == number
