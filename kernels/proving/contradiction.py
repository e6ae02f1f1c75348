"""The exact test of a contradiction. It runs compiled on int64, and interpreted on arrays of Python integers."""

from math import gcd

from ..arrays import Int64s
from ..jit import subroutine

NO, YES, TOO_LARGE = range(3)
_SAFE = 2.0**55  # a sum of 128 products of this size fits in int64


@subroutine
def _cancel(row: Int64s, pivot: Int64s, column: int, wide: bool) -> bool:
    """Mix the pivot into the row, so that this column vanishes. False if that could leave int64."""
    common = gcd(row[column], pivot[column])
    keep, take = pivot[column] // common, row[column] // common
    common = 0
    for index in range(len(row)):
        if not wide and max(abs(float(keep) * row[index]), abs(float(take) * pivot[index])) > _SAFE:
            return False
        row[index] = keep * row[index] - take * pivot[index]
        if common != 1:
            common = gcd(common, row[index])
    for index in range(len(row) if common > 1 else 0):
        row[index] //= common
    return True


@subroutine
def contradiction(rows: Int64s, count: int, work: Int64s, wide: bool) -> int:
    """Whether just one mix of the first `count` rows cancels every unknown, and it is positive and absurd.

    `work` is scratch: as many rows, twice as wide. Beside the factors it records how much of each row is mixed in.
    """
    unknowns = rows.shape[1] - 2
    for index in range(count):
        for column in range(work.shape[1]):
            work[index, column] = rows[index, column] if column < unknowns else int(column == unknowns + index)
    for index in range(count):
        lead = 0
        while lead < unknowns and work[index, lead] == 0:
            lead += 1
        if (lead == unknowns) != (index == count - 1):
            return NO
        for later in range(index + 1, count):
            if work[later, lead] and not _cancel(work[later], work[index], lead, wide):
                return TOO_LARGE
    sign, constant, strict = 1 if work[count - 1, unknowns] > 0 else -1, 0, False
    for index in range(count):
        weight = sign * work[count - 1, unknowns + index]
        if weight <= 0:
            return NO
        if not wide and abs(float(weight) * rows[index, unknowns + 1]) > _SAFE:
            return TOO_LARGE
        constant += weight * rows[index, unknowns + 1]
        strict = strict or rows[index, unknowns] != 0
    return YES if constant < 0 or (constant == 0 and strict) else NO
