"""What a long decimal may have lost on its way through floats. Decimals are read exactly all the same."""

import math
import struct
from collections.abc import Collection
from fractions import Fraction

LONG = 6  # significant digits, from which a decimal may be a rounded number
DOUBLE, SINGLE = Fraction(1, 2**52), Fraction(1, 2**23)  # the relative spacing of floats
ONE = Fraction(1)  # a double that was subtracted from it keeps its error
CHANCE = 1000  # a fraction is small if only about one decimal in so many lies as near to one as small


def _digits(value: Fraction) -> tuple[int, int]:
    """The significant digits and the places of a decimal."""
    twos = (value.denominator & -value.denominator).bit_length() - 1
    places = max(twos, round(math.log(value.denominator >> twos, 5)))
    return len(str(value.numerator * 10**places // value.denominator)), places


def _was_single(value: Fraction, digits: int) -> bool:
    """Whether this is a 32-bit float, printed in full or widened."""
    if digits < 8 or not 1e-30 < value < 1e30:
        return False
    (narrowed,) = struct.unpack("f", struct.pack("f", float(value)))
    return Fraction(f"{narrowed:.{digits - 1}e}") == value


def errors_of(decimals: Collection[Fraction], single_precision: bool) -> dict[Fraction, Fraction]:
    """For each long decimal, how far it may lie from the number that was meant: by printing, and by arithmetic."""
    sizes = {value: _digits(value) for value in decimals}
    # Beside doubles printed in full, a decimal of far fewer digits has lost none.
    least = 12 if any(digits >= 15 for digits, _ in sizes.values()) else LONG
    long = {value: size for value, size in sizes.items() if size[0] >= least}
    if long and not single_precision:
        longest = [(value, digits) for value, (digits, _) in long.items() if digits >= 8]
        single_precision = bool(longest) and all(_was_single(*pair) for pair in longest)
    return {
        value: Fraction(1, 2 * 10**places) + 2 * (SINGLE * value if single_precision else DOUBLE * max(value, ONE))
        for value, (_, places) in long.items()
    }


def small_fractions(errors: dict[Fraction, Fraction]) -> dict[Fraction, Fraction]:
    """The small fraction, perhaps the decimal itself, that lies within each one's error, where there is one."""

    def near(value: Fraction, chance: int) -> Fraction | None:
        fraction = value.limit_denominator(max(1, math.isqrt(int(1 / (chance * errors[value])))))
        return fraction if fraction and abs(fraction - value) <= errors[value] else None

    found = {}
    for value in errors:
        if not (fraction := near(value, CHANCE)):
            # Among many decimals that are no fractions, some would seem so by chance.
            return {other: fraction for other in errors if (fraction := near(other, CHANCE * len(errors)))}
        found[value] = fraction
    return found


def excusable_excess(classes: list[tuple[int, Fraction | int]], errors: dict[Fraction, Fraction]) -> Fraction:
    """How far rounding alone can have lifted the sum of these rates. Summing them adds an error for each."""
    size, total = sum(count for count, _ in classes), sum(count * rate for count, rate in classes)
    rounded = Fraction(sum(count * errors.get(Fraction(rate), 0) for count, rate in classes))
    return rounded + size * DOUBLE * total if rounded else rounded
