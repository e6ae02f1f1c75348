"""Exact numbers, from what users write and back."""

import numbers
import re
from decimal import Decimal
from fractions import Fraction

from .errors import InputError, quoted
from .limits import MAX_DIGITS

TOO_MANY_DIGITS = 10**MAX_DIGITS
_DECIMAL = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e(?P<exponent>[+-]?\d+))?", re.ASCII)
_FRACTION = re.compile(r"([+-]?\d+)\s*/\s*(\d+)", re.ASCII)
_SAVETXT = re.compile(r"[+-]?\d\.\d{18}e[+-]\d{2,3}", re.ASCII)
_PARTS = {"%": 100, "‰": 1000}
_SECONDS: dict[str, Fraction | int] = {
    "ms": Fraction(1, 1000),
    "s": 1,
    "sec": 1,
    "m": 60,
    "min": 60,
    "h": 3600,
    "d": 86400,
}


def is_savetxt_float(text: str) -> bool:
    return bool(_SAVETXT.fullmatch(text.lower()))


def exact(value: object, what: str) -> Fraction:
    """Read a number exactly. A float means the shortest decimal that gives that float."""
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        number = Fraction(int(value.numerator), int(value.denominator))
    elif isinstance(value, str | Decimal | numbers.Real):
        number = _from_text(str(value).strip().lower(), what)
    else:
        raise InputError(f"{what} {quoted(value)} is not a number")
    if max(abs(number.numerator), number.denominator) >= TOO_MANY_DIGITS:
        raise _too_long(what)
    return number


def _too_long(what: str) -> InputError:
    return InputError(f"{what} has more than {MAX_DIGITS} digits, the limit")


def _from_text(text: str, what: str) -> Fraction:
    if len(text) > 2 * MAX_DIGITS + 10 and text[:MAX_DIGITS].strip("0123456789+-./") == "":
        raise _too_long(what)
    if text[-1:] in _PARTS and not _PARTS.keys() & text[:-1]:
        return _from_text(text[:-1].strip(), what) / _PARTS[text[-1]]
    if is_savetxt_float(text):
        text = repr(float(text))
    if len(text) <= 2 * MAX_DIGITS + 10:
        if match := _FRACTION.fullmatch(text):
            if int(match[2]) == 0:
                raise InputError(f"{what} {quoted(text)} divides by zero")
            return Fraction(int(match[1]), int(match[2]))
        if match := _DECIMAL.fullmatch(text):
            if abs(int(match["exponent"] or 0)) > MAX_DIGITS:
                raise _too_long(what)
            return Fraction(text)
    raise InputError(f"{what} {quoted(text)} is not a number")


def whole(value: object, what: str, least: int = 1, most: int | None = None) -> int:
    """Read a whole number in a range. `1e6` and `1_000_000` are fine."""
    number = exact(value.replace("_", "") if isinstance(value, str) else value, what)
    if number.denominator != 1:
        raise InputError(f"{what} must be a whole number, not {quoted(value)}")
    if number < least:
        raise InputError(f"{what} must be at least {least}, not {quoted(value)}")
    if most is not None and number > most:
        raise InputError(f"{what} {quoted(value)} is past the limit of {most:,}")
    return int(number)


def seconds(value: object) -> float:
    """Read a duration: a number of seconds, or a text such as `90s`, `8h` or `1h30m`."""
    text = str(value).strip().lower()
    part = r"(\d{1,12}(?:\.\d{1,20})?|\.\d{1,20})\s*(ms|sec|min|[smhd])\s*"
    if re.fullmatch(r"[\d.]+", text):
        text += "s"
    if not re.fullmatch(f"(?:{part})+", text, re.ASCII):
        raise InputError(f"time {quoted(value)} is not a duration; write it like 60s, 10m or 8h")
    total = sum(Fraction(amount) * _SECONDS[unit] for amount, unit in re.findall(part, text))
    if total <= 0:
        raise InputError("time must be more than zero")
    return float(total)


def spell(number: Fraction) -> str:
    """The one spelling of a positive parameter: a decimal where a short one is exact, else a fraction."""
    if 10**12 % number.denominator:
        return str(number)
    return decimal(number, 12).rstrip("0").rstrip(".")


def decimal(number: Fraction, places: int = 6, *, up: bool = False) -> str:
    """Rounded down unless told otherwise, so that a printed lower bound is still one."""
    scaled = number * 10**places
    units, rest = divmod(-(-scaled // 1) if up else scaled // 1, 10**places)
    return f"{units}.{rest:0{places}d}"
