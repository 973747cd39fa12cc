"""Floats as the fractions that their authors meant."""

from fractions import Fraction
from math import ulp


def fraction(number: float) -> Fraction:
    """The value that a finite float's shortest decimal stands for: 0.1 is 1/10.

    That is the number in the model's file, if it was written with at most 15 digits.
    """
    number = float(number)
    if number.is_integer() and abs(number) < 2**53:
        return Fraction(int(number))
    return Fraction(repr(number))


def simple_fraction(number: float) -> Fraction:
    """Like `fraction`, but the float of 1/3 is 1/3 again.

    Fractions with few digits lie so far apart that a float is next to one only if it came from it.
    """
    decimal = fraction(number)
    simple = decimal.limit_denominator(10**6)
    if simple == decimal or abs(simple.numerator) * simple.denominator > 10**11:
        return decimal
    # A float with a short decimal was typed so. Any other may have been rounded a few times.
    is_typed = float(f"{number:.15g}") == number
    return simple if abs(float(simple) - number) <= (not is_typed) * 4 * ulp(number) else decimal
