"""A case of a proof, and the linear inequalities that hold in it.

Steps count back from step 0, at which the bound is first passed. A case says what steps 1 to `depth` cut. Unknown i is
the rate of bamboo i, and unknown `size` + i its height at step `depth`.
"""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Int64s
from ..jit import helper, subroutine

MAX_SIZE, MAX_DEPTH = 32, 1000
# An inequality's name is (letter, number, bamboo). The letters are those of the proof format.
TOTAL, PEAK, RATE, FASTER, SPREAD, OLD, YOUNG, BOUND, CHOICE = b"tprfsoybc"

CASE = np.dtype(
    [("depth", "i8"), ("share", "f8"), ("stuck", "i8"), ("least", "i8", MAX_SIZE), ("cuts", "u1", MAX_DEPTH + 8)]
)


class Case(Protocol):
    depth: int
    share: float  # of its box, which every split deals out evenly
    stuck: int  # 1 if no more work can close it
    least: Int64s  # what each age at step `depth` is proved to be at least
    cuts: NDArray[np.uint8]  # step t cuts bamboo cuts[t - 1], or nothing if that is `size`


class Box(NamedTuple):
    """All gardens of one size within a spread. Heights are in units of 1 / `unit`."""

    size: int
    unit: int
    bound: int
    threshold: int  # of Reduce-Fastest; 0 for Reduce-Max
    widest: int  # the spread is widest / narrowest; 0 for all spreads
    narrowest: int
    # Whether a bamboo that is passed over loses strictly. Under Reduce-Max no fact may use both this and the spread.
    untied: bool


class System(NamedTuple):
    """A row holds the unknowns' factors, then -1 if it is strict, then a constant. Their sum is at least 0."""

    rows: Int64s
    names: Int64s
    columns: Floats  # the rows again, scaled and transposed for the simplex method
    ages: Int64s  # [step, bamboo]: the age if the case shows it, else minus the steps since step `depth`
    tightest: Int64s  # [cut, bamboo]: a step


def new_system(size: int) -> System:
    capacity, width = (size + 1) * (MAX_DEPTH + 2 * size + 12) | 1, 2 * size + 2
    rows, names, ages, tightest = (
        np.empty(shape, np.int64)
        for shape in ((capacity, width), (capacity, 3), (MAX_DEPTH + 1, size), (size + 2, size))
    )
    return System(rows, names, np.empty((width, capacity)), ages, tightest)


@helper
def cut_at(case: Case, step: int) -> int:
    return int(np.int64(case.cuts[step - 1]))


@helper
def _add_height(row: Int64s, ages: Int64s, step: int, bamboo: int, sign: int) -> None:
    age = ages[step, bamboo]
    row[bamboo] += sign * abs(age)
    if age <= 0:
        row[ages.shape[1] + bamboo] += sign


@subroutine
def state(box: Box, case: Case, system: System, index: int, letter: int, number: int, bamboo: int) -> int:
    """Write the inequality of this name as row `index`. Returns the next index."""
    size, row, ages = box.size, system.rows[index], system.ages
    for column in range(len(row)):
        row[column] = 0
    constant, strict, divisor = 0, False, 1
    if letter == CHOICE:
        cut = cut_at(case, number)
        if not box.threshold:
            _add_height(row, ages, number, cut, 1)
        sign = 1 if bamboo == cut else -1
        _add_height(row, ages, number, bamboo, sign)
        constant, strict = -sign * box.threshold, bamboo != cut and box.untied
    elif letter in (PEAK, BOUND):
        sign = 1 if letter == PEAK else -1
        _add_height(row, ages, number, bamboo, sign)
        constant, strict = -sign * box.bound, letter == PEAK
    elif letter in (OLD, YOUNG):
        sign = 1 if letter == OLD else -1
        row[size + bamboo], row[bamboo] = sign, -sign * number
    elif letter == RATE:
        row[bamboo], strict = 1, True
    elif letter == FASTER:
        row[bamboo - 1], row[bamboo] = 1, -1
    elif letter == SPREAD:
        row[bamboo], row[number], divisor = box.widest, -box.narrowest, box.narrowest
    else:
        for column in range(size):
            row[column] = -1
        constant = box.unit
    row[2 * size], row[2 * size + 1] = -1 if strict else 0, constant
    shrink = 1 / divisor
    for column in range(2 * size + 1):
        system.columns[column, index] = row[column] * shrink
    system.columns[2 * size + 1, index] = constant / box.unit
    system.names[index, 0], system.names[index, 1], system.names[index, 2] = letter, number, bamboo
    return index + 1


@subroutine
def _count_ages(case: Case, ages: Int64s) -> None:
    for bamboo in range(ages.shape[1]):
        age = 0
        for step in range(case.depth, -1, -1):
            ages[step, bamboo] = age
            if step and case.cuts[step - 1] == bamboo:
                age = 1
            else:
                age += 1 if age > 0 else -1


@subroutine
def _state_steps(box: Box, case: Case, system: System, count: int) -> int:
    """Write what the cuts imply. Of the inequalities that bound one rate or one ratio, only the tightest is kept."""
    size, ages, tightest = box.size, system.ages, system.tightest
    passed, longest = size, size + 1  # rows of `tightest`, for ages below the threshold and ages within the bound
    for kind in range(size + 2):
        for bamboo in range(size):
            tightest[kind, bamboo] = 0
    for step in range(1, case.depth + 1):
        cut = cut_at(case, step)
        for bamboo in range(min(cut + 1, size) if box.threshold else size):
            age = ages[step, bamboo]
            if bamboo == cut:
                held = tightest[longest, cut]
                if age <= 0:
                    count = state(box, case, system, count, BOUND, step, cut)
                elif not held or age > ages[held, cut]:
                    tightest[longest, cut] = step
                if not box.threshold:
                    continue
            kind = passed if box.threshold and bamboo != cut else cut
            held = tightest[kind, bamboo]
            if age <= 0 or (not box.threshold and ages[step, cut] <= 0):
                count = state(box, case, system, count, CHOICE, step, bamboo)
            elif box.threshold:
                if not held or (age < ages[held, cut] if bamboo == cut else age > ages[held, bamboo]):
                    tightest[kind, bamboo] = step
            elif not held or ages[step, cut] * ages[held, bamboo] < ages[held, cut] * age:
                tightest[kind, bamboo] = step
    for kind in range(size + 2):
        letter = BOUND if kind == longest else CHOICE
        for bamboo in range(size):
            if tightest[kind, bamboo]:
                count = state(box, case, system, count, letter, tightest[kind, bamboo], bamboo)
    return count


@subroutine
def state_all(box: Box, case: Case, system: System) -> int:
    """Write all that holds in the case, and return the count. Row i bounds unknown i from below."""
    size = box.size
    _count_ages(case, system.ages)
    count = state(box, case, system, 2 * size, TOTAL, 0, 0)
    count = state(box, case, system, count, PEAK, 0, size - 1 if box.threshold else 0)
    for bamboo in range(size):
        state(box, case, system, bamboo, RATE, 0, bamboo)
        state(box, case, system, size + bamboo, OLD, case.least[bamboo], bamboo)
        if case.depth:
            count = state(box, case, system, count, BOUND, 1, bamboo)
        if box.threshold and bamboo:
            count = state(box, case, system, count, FASTER, 0, bamboo)
        for other in range(size if box.widest else 0):
            if other != bamboo and (not box.threshold or (other == 0 and bamboo == size - 1)):
                count = state(box, case, system, count, SPREAD, other, bamboo)
    return _state_steps(box, case, system, count)
