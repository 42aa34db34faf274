"""Numbers as Fortran programs and word processors write them."""

import re

from thermoterm.engine.errors import InputError, quoted

LARGEST = 1e100
_SIGNS = str.maketrans("−–—‐‑\u00a0\u2009\u202f\u3000\ufeff\x0c\x1a", "-----       ")
_SIGNS |= {0xFEE0 + code: code for code in range(0x21, 0x7F)}  # full-width forms
_MANTISSA = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_NUMBER = re.compile(rf"({_MANTISSA})(?: *(?:[EeDdЕе]|[x×·*] ?10\^) ?([+-]?[0-9]{{1,3}}))?")
_TOKEN = re.compile(rf"\s*({_MANTISSA}(?: *[EeDd](?:[+-]| *)[0-9]{{1,3}})?)(?=[\s+-]|$)")


def plain_signs(text: str) -> str:
    """Replace typographic dashes and spaces, one character for one so that columns stay."""
    return text.replace("\x0c", " ").replace("\x1a", " ") if text.isascii() else text.translate(_SIGNS)


def parse_number(text: str) -> float:
    """Read a finite number, or raise InputError.

    >>> parse_number("1.2D+03"), parse_number("0.25E 02"), parse_number("−4")
    (1200.0, 25.0, -4.0)
    """
    value = try_number(text)
    if value is None:
        raise InputError(f"{quoted(text.strip())} is not a number" if text.strip() else "a number is missing")
    return value


def try_number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        found = _NUMBER.fullmatch(" ".join(plain_signs(text).split())) if len(text) < 100 else None
        if not found:
            return None
        value = float(f"{found[1]}e{found[2] or 0}")
    return value if abs(value) < LARGEST and "_" not in text else None


def split_numbers(text: str) -> list[str]:
    """Cut a line into numbers that stand apart or touch at a sign; raise InputError at anything else."""
    tokens, at, text = [], 0, text.rstrip()
    while at < len(text):
        found = _TOKEN.match(text, at, at + 100)
        if not found:
            raise InputError(f"{quoted(text[at:].split()[0], 40)} is not a number")
        tokens.append(found[1])
        at = found.end()
    return tokens


def fixed_numbers(line: str, width: int, count: int) -> list[float] | None:
    """Read fields of one width, or return None if the line does not keep to its columns."""
    end = width * count
    if len(line) < end or line[end : end + 1] not in " +-":
        return None
    values = [try_number(line[at : at + width]) for at in range(0, end, width)]
    return None if None in values else [value for value in values if value is not None]
