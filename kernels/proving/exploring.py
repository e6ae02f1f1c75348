"""Works through the cases below some cases, depth first, and writes their part of the proof."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Int64s, Records
from ..jit import helper, kernel, subroutine
from .contradiction import NO, TOO_LARGE, contradiction
from .inequalities import CASE, MAX_DEPTH, OLD, YOUNG, Box, Case, System, cut_at, new_system, state, state_all
from .simplex import Corner, begin, copy, find_conflict, new_corner
from .transcript import (
    END,
    GAP,
    NEW_FACT,
    NEW_LINE,
    NONE,
    OLDER,
    ROOT,
    START,
    Transcript,
    put_number,
    put_reasons,
    put_word,
)

REACH = 64  # the most steps that one call adds to a case
DOUBTS, POINTS, LEFT = range(3)  # places in `Desk.counts`
_ROOM = 2048  # for doubts and for cases left. Past it, or past half of the text, a call only winds up
_TEXT = 2**22
_OLDEST = 256  # the most that one fact says of an age
_CLOSED, _SPLITS, _STUCK = range(3)


class Desk(NamedTuple):
    """All the memory that `explore` works in."""

    stack: Records[Case]
    left: Records[Case]
    system: System
    corner: Corner  # meets the case's rows
    trial: Corner  # and a supposition too
    suspects: Int64s  # rows that seem to conflict
    work: Int64s
    # Conflicts too large for int64, each ended by a row of zeros. They count as proved: the caller must test them.
    doubts: Int64s
    points: Floats  # rates that fit a case, and then 1 if the game can start there
    counts: Int64s
    transcript: Transcript


def new_desk(size: int, budget: int) -> Desk:
    """A desk that is full after `budget` cases at most."""
    system, width, stacked = new_system(size), 2 * size + 2, (REACH + 2) * (size + 1)
    return Desk(
        np.empty(stacked, CASE),
        np.empty(stacked + _ROOM, CASE),
        system,
        new_corner(size, len(system.rows)),
        new_corner(size, len(system.rows)),
        np.empty(width, np.int64),
        np.empty((width, 2 * width), np.int64),
        np.empty((_ROOM + 2 * size + 6, width + 1, width), np.int64),
        np.empty((budget, size + 1)),
        np.zeros(3, np.int64),
        Transcript(np.empty(_TEXT, np.uint8), np.zeros(1, np.int64)),
    )


@subroutine
def _refuted(desk: Desk, count: int, presume: bool) -> int:
    """The number of suspects, if the corner `trial` leads to a contradiction among the first `count` rows, else 0."""
    found = find_conflict(desk.trial, desk.system.columns, count, desk.suspects)
    rows = desk.doubts[desk.counts[DOUBTS]]
    for index in range(found + 1):
        for column in range(rows.shape[1]):
            rows[index, column] = desk.system.rows[desk.suspects[index], column] if index < found else 0
    verdict = contradiction(rows, found, desk.work, False) if found else NO
    if verdict == NO or (verdict == TOO_LARGE and not presume):
        return 0
    desk.counts[DOUBTS] += verdict == TOO_LARGE
    return found


@subroutine
def _age_passed(box: Box, case: Case, desk: Desk, count: int, bamboo: int) -> int:
    """The greatest age that this bamboo seems to be past at step `depth`, or 0."""
    values = desk.corner.table[:, 2 * box.size + 1]
    age = values[box.size + bamboo] / values[bamboo]
    passed, possible = 0, int(np.ceil(age - 1e-9)) if 0 < age < _OLDEST else _OLDEST
    while passed + 1 < possible:
        supposed = min(3 * passed + 1, (passed + possible) // 2)
        copy(desk.corner, desk.trial)
        rows = state(box, case, desk.system, count, YOUNG, supposed, bamboo)
        if find_conflict(desk.trial, desk.system.columns, rows, desk.suspects):
            passed = supposed
        else:
            possible = supposed
    return passed


@subroutine
def _choices(box: Box, case: Case) -> int:
    """How many bamboo the step before the case may cut. Under Reduce-Max, those not yet met are all alike."""
    newest = 0
    for step in range(1, case.depth + 1):
        newest = max(newest, cut_at(case, step))
    return box.size if box.threshold else min(box.size, newest + 2)


@helper
def _suppose_start(box: Box, case: Case, system: System, count: int) -> int:
    for bamboo in range(box.size):
        count = state(box, case, system, count, YOUNG, 1, bamboo)
    return count


@subroutine
def _state_facts(box: Box, case: Case, desk: Desk, presume: bool, may_start: bool) -> int:
    """Write facts about one case, and raise its least ages by them. The game `may_start` there, for all we know."""
    system, transcript = desk.system, desk.transcript
    count, choices, changed = state_all(box, case, system), _choices(box, case), True
    begin(desk.corner, system.columns)
    for bamboo in range(choices + 1):
        if changed:
            copy(desk.corner, desk.trial)
            found = _refuted(desk, count, presume)
            if found:
                put_word(transcript, NONE)
                put_reasons(transcript, system.names, desk.suspects, found)
                return _CLOSED
            copy(desk.trial, desk.corner)
            changed = False
        age = _age_passed(box, case, desk, count, bamboo) if bamboo < choices and case.least[bamboo] == 1 else 0
        if age:
            copy(desk.corner, desk.trial)
            found = _refuted(desk, state(box, case, system, count, YOUNG, age, bamboo), presume)
            if found:
                put_word(transcript, NEW_FACT)
                put_number(transcript, bamboo)
                put_word(transcript, OLDER)
                put_number(transcript, age)
                put_reasons(transcript, system.names, desk.suspects, found)
                case.least[bamboo], changed = age + 1, True
                count = state(box, case, system, count, OLD, age + 1, bamboo)
    copy(desk.corner, desk.trial)
    for bamboo in range(box.size):
        may_start = may_start and case.least[bamboo] == 1
    if not may_start:
        return _SPLITS
    found = _refuted(desk, _suppose_start(box, case, system, count), presume)
    if found:
        put_word(transcript, START)
        put_reasons(transcript, system.names, desk.suspects, found)
        copy(desk.corner, desk.trial)
        return _SPLITS
    return _STUCK


@helper
def _untied(box: Box, widest: int) -> Box:
    return Box(box.size, box.unit, box.bound, box.threshold, widest, box.narrowest, True)


@helper
def _starts(box: Box, case: Case, desk: Desk) -> bool:
    """Whether the game seems able to start with this case. If so, the corner `trial` has rates for that."""
    count = _suppose_start(box, case, desk.system, state_all(box, case, desk.system))
    begin(desk.trial, desk.system.columns)
    return find_conflict(desk.trial, desk.system.columns, count, desk.suspects) == 0


@helper
def _note_point(desk: Desk) -> None:
    for bamboo in range(desk.points.shape[1] - 1):
        desk.points[desk.counts[POINTS], bamboo] = desk.trial.table[bamboo, len(desk.trial.tight)]


@subroutine
def _examine(box: Box, case: Case, desk: Desk, presume: bool) -> int:
    """Write the line of one case, and note rates that fit it."""
    if case.depth:
        put_number(desk.transcript, cut_at(case, case.depth))
    else:
        put_word(desk.transcript, ROOT)
    fate = _state_facts(box, case, desk, presume, True)
    _note_point(desk)
    if fate != _CLOSED and not box.untied:  # a fact may use the spread, or else that there are no ties
        fate = _state_facts(_untied(box, 0), case, desk, presume, fate == _STUCK)
        if fate == _STUCK and _starts(_untied(box, box.widest), case, desk):
            _note_point(desk)
    put_word(desk.transcript, NEW_LINE)
    desk.points[desk.counts[POINTS], box.size] = fate == _STUCK
    desk.counts[POINTS] += fate != _CLOSED
    return _STUCK if fate == _SPLITS and case.depth == MAX_DEPTH else fate


@subroutine
def _split(box: Box, stack: Records[Case], top: int) -> int:
    """Replace the case at `top` by its extensions, the first of them uppermost. Returns the new height of the stack."""
    spare = len(stack) - 1
    stack[spare] = stack[top]
    case, height = stack[spare], top
    for cut in range(box.size if box.threshold else _choices(box, case) - 1, -1, -1):
        if cut == box.size or case.least[cut] == 1:
            stack[height] = case
            extension = stack[height]
            extension.cuts[case.depth], extension.depth = cut, case.depth + 1
            for bamboo in range(box.size):
                extension.least[bamboo] = max(1, case.least[bamboo] - 1)
            height += 1
    for index in range(top, height):
        stack[index].share /= height - top
    return height


@helper
def _has_room(desk: Desk, examined: int) -> bool:
    used = max(desk.counts[DOUBTS], desk.counts[LEFT])
    return examined < len(desk.points) and used < _ROOM and desk.transcript.length[0] < _TEXT // 2


@kernel
def explore(box: Box, roots: Records[Case], desk: Desk, presume: bool) -> int:
    """Work below each root in turn until the desk is full. Returns the number of cases examined.

    In the transcript each root's part has an end mark, and each case that is left a gap. Short roots are left after
    fewer steps, so that no branch runs far ahead. Without `presume`, a conflict too large for int64 is not used.
    """
    stack, transcript, counts, examined = desk.stack, desk.transcript, desk.counts, 0
    for root in roots:
        stack[0], horizon, height = root, root.depth + min(REACH, 16 + root.depth), 1
        while height:
            height -= 1
            case, mark, fate = stack[height], transcript.length[0], _STUCK
            if case.depth < horizon and _has_room(desk, examined):
                fate = _examine(box, case, desk, presume)
                case.stuck, examined = fate == _STUCK, examined + 1
            if fate == _SPLITS:
                height = _split(box, stack, height)
            elif fate == _STUCK:
                transcript.length[0] = mark
                put_word(transcript, GAP)
                desk.left[counts[LEFT]] = case
                counts[LEFT] += 1
        put_word(transcript, END)
        if not _has_room(desk, examined):
            break
    return examined
