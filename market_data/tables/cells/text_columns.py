"""Reads the usual spellings of a whole column at once: ISO dates, plain numbers and plain text.

Each function says which cells it settled. It settles a cell only where `date_text` and
`number_text` would give the same result, and leaves every other cell to them.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from market_data.time.dates import FIRST_YEAR, LAST_YEAR, Bools, Floats, month_starts

#: Text in UTF-8, padded with zero bytes to one width.
Texts: TypeAlias = NDArray[np.bytes_]
Letters: TypeAlias = NDArray[np.uint8]

#: Every cell is padded to the longest, so longer text is not held as an array.
WIDEST = 64
_ZERO = np.uint8(ord("0"))
_MOST_DIGITS = 30
#: A float holds every whole number of this many digits.
_EXACT_DIGITS = 15
_TENS = np.array([float(10**power) for power in range(_MOST_DIGITS)])


class PlainNumbers(NamedTuple):
    settled: Bools
    values: Floats
    #: The code of the decimal mark, or 0.
    marks: Letters
    #: `1.234`, whose mark may group thousands.
    in_doubt: Bools


def as_texts(cells: Sequence[Any] | NDArray[Any]) -> Texts:
    """Empty for a cell that is not short ASCII text, which is then left unsettled."""
    if isinstance(cells, np.ndarray):
        return cells if cells.dtype.kind == "S" else np.zeros(len(cells), "S1")
    short = [
        cell if type(cell) is str and len(cell) <= WIDEST and cell.isascii() else ""
        for cell in cells
    ]
    return np.array(["" if "\0" in text else text for text in short], dtype="S")


def as_ascii(texts: Texts) -> list[str]:
    """Each byte as one character, which is right only for ASCII."""
    letters = np.ascontiguousarray(texts).view(np.uint8).astype(np.uint32)
    found: list[str] = letters.view(f"U{texts.dtype.itemsize}").tolist()
    return found


def iso_days(texts: Texts) -> NDArray[np.int64]:
    """The day number of each YYYY-MM-DD that the calendar has, and 0 for any other cell."""
    letters = _by_position(texts, 11)
    digits = letters[[0, 1, 2, 3, 5, 6, 8, 9]] - _ZERO  # anything below "0" wraps round
    is_iso = (digits < 10).all(0) & (letters[[4, 7]] == ord("-")).all(0) & (letters[10] == 0)
    century, year, month, day = 10 * digits[::2].astype(np.int64) + digits[1::2]
    year += 100 * century
    is_iso &= (year >= FIRST_YEAR) & (year < LAST_YEAR) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(is_iso, 12 * year + month - 1, 12 * FIRST_YEAR)
    days = month_starts(months) + day - 1
    return np.where(is_iso & (days < month_starts(months + 1)), days, 0)


def plain_numbers(texts: Texts) -> PlainNumbers:
    """Digits, with at most a minus sign before them and one point or comma among them."""
    letters = _by_position(texts, 2)
    is_digit, is_mark = letters - _ZERO < 10, _is_any(letters, ".,")
    is_negative = letters[0] == ord("-")
    lengths, digits, mark_count = _count(letters != 0), _count(is_digit), _count(is_mark)
    between_digits = (is_digit[:-2] & is_mark[1:-1] & is_digit[2:]).any(0)
    settled = (digits + between_digits + is_negative == lengths) & (mark_count == between_digits)
    settled &= (digits > 0) & (digits <= _MOST_DIGITS)
    marks = (letters * is_mark).max(0) * settled
    mark_at = (np.arange(len(letters), dtype=np.uint8)[:, None] * is_mark).max(0)
    first_digit = np.where(is_negative, letters[1], letters[0])
    in_doubt = (marks > 0) & (lengths - mark_at == 4) & (digits <= 6) & (first_digit != _ZERO)
    # Both sides of the division are exact, so it rounds just as `float` does.
    values = _whole_numbers(letters, is_digit) / _TENS.take((lengths - mark_at - 1) * (marks > 0))
    values = np.where(settled, np.where(is_negative, -values, values), np.nan)
    if (is_long := settled & (digits > _EXACT_DIGITS)).any():
        values[is_long] = np.strings.replace(texts[is_long], b",", b".").astype(float)
    return PlainNumbers(settled, values, marks, in_doubt)


def _whole_numbers(letters: Letters, is_digit: Bools) -> Floats:
    """Each cell's digits as one number. Only those of a short number are all read."""
    numbers, ones = np.zeros(letters.shape[1]), is_digit[: _EXACT_DIGITS + 2].view(np.uint8)
    for shift, digit in zip(1 + 9 * ones, (letters[: len(ones)] - _ZERO) * ones, strict=True):
        numbers *= shift
        numbers += digit
    return numbers


def are_tidy(texts: Texts) -> Bools:
    """Printable ASCII with no space at either end and no opening quotation mark or `=`."""
    letters = _by_position(texts, 2)
    is_odd = ((letters < ord(" ")) & (letters != 0)) | (letters > ord("~"))
    is_odd[:-1] |= (letters[:-1] == ord(" ")) & (letters[1:] <= ord(" "))
    return np.asarray(~is_odd.any(0) & (letters[-1] != ord(" ")) & ~_is_any(letters[0], " \"'="))


def are_plain_words(texts: Texts) -> Bools:
    """Tidy text that can be neither a word for no value, nor an error, nor a number like 3105.0."""
    letters = _by_position(texts, 5)
    is_short = letters[4] == 0
    may_be_empty = _is_any(letters[0], "-.#<") | (is_short & _is_any(letters[0], "nNsS"))
    may_be_empty |= _is_any(letters[0], "nN") & _is_any(letters[2:5], " ").any(0)
    may_be_empty |= (letters[0] == ord("E")) & (letters[3] == ord(":"))
    may_be_number = (letters[0] - _ZERO < 10) & _is_any(letters, ".,").any(0)
    return np.asarray(are_tidy(texts) & (letters[0] != 0) & ~may_be_empty & ~may_be_number)


def start_with(texts: Texts, openings: Sequence[str]) -> Bools:
    """Whether each cell opens with any of these, which are in lower case, in any letter case."""
    wanted = [np.frombuffer(opening.encode(), np.uint8)[:, None] for opening in openings]
    letters = _by_position(texts, max(map(len, wanted))) | 32  # the bit that marks lower case
    matches = [(letters[: len(word)] == word | 32).all(0) for word in wanted]
    return np.asarray(np.any(matches, axis=0))


def _by_position(texts: Texts, fewest: int) -> Letters:
    """A row for each position in the text, and a column for each cell."""
    width = texts.dtype.itemsize
    letters = np.zeros((max(width, fewest), len(texts)), np.uint8)
    letters[:width] = np.ascontiguousarray(texts).view(np.uint8).reshape(-1, width).T
    return letters


def _is_any(letters: Letters, wanted: str) -> Bools:
    found = np.zeros(letters.shape, bool)
    for letter in wanted.encode():
        found |= letters == letter
    return found


def _count(holds: Bools) -> Letters:
    return np.asarray(holds.sum(0, dtype=np.uint8))
