"""Writes the lines of a proof, as ASCII."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Int64s
from ..jit import subroutine
from .inequalities import FASTER, PEAK, RATE, TOTAL, YOUNG

Bytes = NDArray[np.uint8]
ROOT, GAP, END, NEW_FACT, NONE, START, OLDER, NEW_LINE = (
    np.frombuffer(word, np.uint8) for word in (b"peak", b"?", b"!", b"; ", b"; none", b"; start", b">", b"\n")
)
_ZERO, _SPACE, _DOT, _COLON = b"0 .:"


class Transcript(NamedTuple):
    text: Bytes
    length: Int64s  # one number


@subroutine
def _put(transcript: Transcript, character: int) -> None:
    transcript.text[transcript.length[0]] = character
    transcript.length[0] += 1


@subroutine
def put_word(transcript: Transcript, word: Bytes) -> None:
    for character in word:
        _put(transcript, character)


@subroutine
def put_number(transcript: Transcript, number: int) -> None:
    place = 1
    while 10 * place <= number:
        place *= 10
    while place:
        _put(transcript, _ZERO + number // place % 10)
        place //= 10


@subroutine
def put_reasons(transcript: Transcript, names: Int64s, rows: Int64s, count: int) -> None:
    """A colon, and the names of the first `count` of these rows."""
    _put(transcript, _COLON)
    for index in range(count):
        letter, number, bamboo = names[rows[index], 0], names[rows[index], 1], names[rows[index], 2]
        _put(transcript, _SPACE)
        _put(transcript, letter)
        if letter not in (TOTAL, PEAK):
            if letter not in (RATE, FASTER, YOUNG):
                put_number(transcript, number)
                _put(transcript, _DOT)
            put_number(transcript, bamboo)
