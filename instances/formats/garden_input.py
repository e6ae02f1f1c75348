"""The one door for gardens: text, files, lists and arrays come in, a Garden comes out."""

import io
import operator
import os
import re
from collections.abc import Iterable
from typing import Any

from ..errors import InputError, quoted
from ..limits import MAX_BAMBOO
from ..model.garden import Garden, filling_budget, from_rates
from ..numbers import whole
from .files import PathLike, decode, folded, is_file, naming, parse_json, read_bytes
from .garden_text import Listing, parse_text

GardenLike = Garden | str | os.PathLike[str] | Iterable[Any]


def read_garden(source: GardenLike, scale: object = None, processors: int = 1, normalize: bool = False) -> Garden:
    """Whole numbers are weights, and fractions and decimals are rates. `normalize` rescales to the whole budget."""
    if normalize and scale is not None:
        raise InputError("--normalize and --scale contradict each other; give one")
    if isinstance(source, Garden):
        listing = Listing(list(source.classes), "weight", source.scale)
    elif isinstance(source, os.PathLike) or (isinstance(source, str) and _names_a_file(source)):
        with naming(source):
            listing = _from_file(source)
    else:
        listing = _from_value(source)
    return _settle(listing, scale, processors, normalize)


def _names_a_file(text: str) -> bool:
    if re.fullmatch(r"[\d\s]+", text):  # a stray file named `5` must not change what the garden `5` means
        return False
    return is_file(text) or bool(re.fullmatch(r"[^\n]{1,4000}\.(csv|tsv|txt|json|npy|dat)", text, re.IGNORECASE))


def _settle(listing: Listing, scale: object, processors: int, normalize: bool) -> Garden:
    garden = from_rates(listing.classes)
    are_rates = listing.kind == "rate" or (listing.kind is None and (garden.scale > 1 or listing.spelled_as_rate))
    if scale is None:
        scale = listing.scale
    if normalize or (scale is None and not are_rates):
        return filling_budget(garden.classes, processors)
    if scale is None:
        return garden
    if are_rates:
        raise InputError("a scale goes with whole-number weights, but this garden is given as rates")
    return Garden(garden.classes, garden.scale * whole(scale, "scale"))


def _from_file(path: PathLike) -> Listing:
    data = read_bytes(path)
    if not data.startswith(b"\x93NUMPY"):
        return _from_value(decode(data))
    import numpy as np

    try:
        return _from_value(np.load(io.BytesIO(data), allow_pickle=False))
    except InputError:
        raise
    except Exception as error:  # numpy's header parser raises many kinds
        raise InputError(f"it is not a readable .npy array of numbers: {quoted(error)}") from None


def _from_value(value: Any, kind: str | None = None) -> Listing:
    if isinstance(value, str):
        text = value.lstrip("\ufeff")
        if re.match(r'\s*+(//.*+\s*+)?(\[\s*+)?\{\s*"', text):
            return _from_value(parse_json(text))
        listing = parse_text(text)
        listing.kind = listing.kind or kind
        return listing
    if isinstance(value, dict):
        return _from_table(folded(value))
    if hasattr(value, "ndim"):
        if sum(length > 1 for length in value.shape) > 1:
            raise InputError(f"an array of shape {value.shape} is ambiguous; give one rate or weight a bamboo")
        value = value.ravel() if hasattr(value, "ravel") else value
    if isinstance(value, bytes) or not isinstance(value, Iterable):
        raise InputError(f"{quoted(value)} is not a garden; give text, a file, or a list of rates or weights")
    listing = Listing(kind=kind)
    known_length = operator.length_hint(value)
    for length, item in enumerate(value, 1):
        if max(length, known_length) > MAX_BAMBOO:
            raise InputError(f"the garden has more than {MAX_BAMBOO:,} bamboo, the limit")
        if isinstance(item, dict):
            _add_class(listing, folded(item))
        elif isinstance(item, list | tuple):
            raise InputError("a list of lists is ambiguous; write each class as COUNTxWEIGHT, such as 900x7")
        elif isinstance(item, str):
            listing.add_token(item.strip().lower().replace("×", "x"))
        else:
            listing.add(item)
    return listing


def _add_class(listing: Listing, entry: dict[str, Any]) -> None:
    kinds = [kind for kind in ("rate", "weight") if kind in entry]
    if len(kinds) != 1 or listing.kind not in (None, kinds[0]):
        raise InputError("every class needs a 'rate', or every class a 'weight'")
    listing.kind = kinds[0]
    listing.add(entry[kinds[0]], entry.get("count", 1))


def _from_table(table: dict[str, Any]) -> Listing:
    kinds = {"garden": None, "classes": None, "best": None, "rates": "rate", "weights": "weight"}
    given = [key for key in kinds if key in table]
    if len(given) != 1:
        raise InputError("a garden in JSON needs exactly one of the keys 'garden', 'rates', 'weights' and 'classes'")
    values = table[given[0]]
    if "counts" in table:
        counts = table["counts"]
        if not (isinstance(values, list) and isinstance(counts, list) and len(values) == len(counts)):
            raise InputError(f"'counts' and '{given[0]}' must be lists of one length")
        listing = Listing(kind=kinds[given[0]])
        for value, count in zip(values, counts, strict=True):
            listing.add(value, count)
    else:
        listing = _from_value(values, kinds[given[0]])
    listing.scale = table.get("scale", listing.scale)
    return listing
