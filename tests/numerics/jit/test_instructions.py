"""What lpkit compiles by itself gives the same as its Python source."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from lpkit.numerics.jit import Floats, kernel
from lpkit.numerics.jit.instructions import bits_above, highest_bit, lowest_bit

QUICK = settings(deadline=None, derandomize=True, database=None)
SMALL = st.integers(-20, 20)


@kernel
def places_of(bits: int) -> tuple[int, int]:
    return lowest_bit(bits), highest_bit(bits)


@kernel
def large_ones(values: Floats, start: int, least: float) -> int:
    return bits_above(values, start, least)


@kernel
def walk(start: int, stop: int, step: int) -> tuple[int, int, int]:
    turns, total, k = 0, 0, -99
    for k in range(start, stop, step):
        turns, total = turns + 1, total + turns * k
    return turns, total, k


@QUICK
@given(st.integers(-(2**63), 2**63 - 1).filter(bool))
def test_the_places_of_bits(bits):
    digits = np.binary_repr(bits, 64)[::-1]
    assert places_of(bits) == places_of.function(bits) == (digits.find("1"), digits.rfind("1"))


def test_the_bits_of_large_values():
    values = np.random.default_rng(0).choice([0, -0.5, 0.5, -2, 3, np.nan, np.inf], 100)
    for start in (0, 3, 36):
        bits = large_ones(values, start, 0.5)
        assert bits == bits_above(values, start, 0.5)
        is_large = [not abs(value) <= 0.5 for value in values[start : start + 64]]
        assert [bits >> k & 1 for k in range(64)] == is_large


@QUICK
@given(SMALL, SMALL, SMALL.filter(bool))
def test_a_range_takes_the_steps_of_pythons(start, stop, step):
    assert walk(start, stop, step) == walk.function(start, stop, step)
