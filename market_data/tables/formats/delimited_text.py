"""Delimited text: its encoding, its delimiter and its rows."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from market_data.errors import InputError
from market_data.tables import limits
from market_data.tables.formats import long_text
from market_data.tables.grid import Grid, encode_rows

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITERS = "\t;@|,"
_SAMPLE_LINES = 200
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_DATED_LIST = re.compile(r"\d{4}-\d\d-\d\d: ?[\d.]+(?: ?; ?\d{4}-\d\d-\d\d: ?[\d.]+)+")
_STRAY = re.compile("[\udc80-\udcff]+")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")


def as_utf8(name: str, content: bytes, encoding: str | None) -> tuple[bytes, tuple[str, ...]]:
    """The text in UTF-8 without a mark, and a note where its code page had to be assumed."""
    marked = next((codec for mark, codec in _MARKS if content.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(content[:400])
    notes: tuple[str, ...] = ()
    try:
        if encoding:
            content = content.decode(encoding).encode()
        elif not content.isascii():
            content.decode()
    except LookupError:
        raise InputError(f"--encoding {encoding} is unknown; try utf-8 or cp1252") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"{name} is not valid {encoding}; check it, or --encoding") from None
        content = _STRAY.sub(_as_cp1252, content.decode(errors="surrogateescape")).encode()
        notes = (f"{name} is not UTF-8 and was read as Windows-1252 (--encoding overrides)",)
    if _CONTROL.search(content, 0, 4096):
        raise InputError(f"{name} is not a table: use CSV, Excel, JSON, XML or Parquet")
    return content, notes


def _as_cp1252(stray: re.Match[str]) -> str:
    """Only the bytes that are not UTF-8, as a file that was added to may hold both."""
    return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def text_grid(name: str, content: bytes) -> Grid:
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    lines = _count_lines(name, content)
    sample = list(islice(_lines(content), _SAMPLE_LINES))
    try:
        if declared := _DECLARED_DELIMITER.fullmatch(sample[0]):
            delimiter, content = declared[1], content[len(sample[0].rstrip("\n").encode()) :]
        else:
            delimiter = _delimiter(sample)
        width = _usual_width(_widths(sample, delimiter))
        limits.check_shape(name, lines, width)
        split = None
        if len(content) > long_text.LONG_BYTES and _suits_arrow(content, delimiter):
            split = long_text.split_long_text(name, content, delimiter, width, lines)
        columns, widths = split or encode_rows(name, _rows(name, _lines(content), delimiter))
    except csv.Error as error:
        raise InputError(f"{name} is not valid CSV ({error}); check its quotation marks") from None
    return Grid(name, columns, delimiter=delimiter, widths=widths)


def _count_lines(name: str, content: bytes) -> int:
    """Refuses too many lines, or too long a line, before any is split."""
    start, longest = 0, limits.LINE_CHARACTERS
    while start + longest < len(content):
        end = content.rfind(b"\n", start, start + longest + 1)
        limits.check(name, longest + (end < 0), longest, "characters in a line")
        start = end + 1
    letters = np.frombuffer(content, np.uint8)
    blocks = (letters[at : at + limits.MEGABYTE] for at in range(0, len(letters), limits.MEGABYTE))
    lines = sum(int(np.count_nonzero(b == ord("\n"))) for b in blocks) + (content[-1:] != b"\n")
    limits.check(name, lines, limits.ROWS, "rows")
    return lines


def _lines(content: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(content), encoding="utf-8")


def _suits_arrow(content: bytes, delimiter: str) -> bool:
    """Arrow cannot split at runs of spaces, nor open a quoted cell after a space."""
    if delimiter == " " or not delimiter.isascii() or b"\0" in content:
        return False
    if b'"' not in content:
        return True
    openings = (b"\n", delimiter.encode())
    spaced = (re.search(re.escape(opening) + b' +"', content) for opening in openings)
    return not (re.match(b' +"', content) or any(spaced))


def _rows(name: str, lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """One row per line, so that row numbers are the line numbers an editor shows."""
    if delimiter == " ":
        yield from map(str.split, lines)
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    done = 0
    for row in reader:
        yield row
        done += 1
        if reader.line_num > done:
            # An unclosed quotation mark swallows the rows below it into one cell.
            if any("\n" in cell and cell.count(delimiter) > 2 for cell in row) or (
                row and row[-1].endswith("\n") and delimiter in row[-1]
            ):
                raise InputError(f"{name}, row {done}: a quotation mark is not closed; remove it")
            yield from [[]] * (reader.line_num - done)
            done = reader.line_num


def _widths(lines: list[str], delimiter: str) -> Counter[int]:
    """How many rows have each count of cells."""
    return Counter(map(len, csv.reader(lines, delimiter=delimiter, skipinitialspace=True)))


def _usual_width(widths: Counter[int]) -> int:
    return max(1, max(widths, key=lambda width: width * widths[width], default=1))


def _delimiter(sample: list[str]) -> str:
    """The one that makes the most cells in rows of equal length."""
    text = "".join(line for line in sample if line.strip() and not line.startswith("#"))
    # A list inside a cell, such as 2027-05-30:10;2027-11-30:10, says nothing of the delimiter.
    lines = (_DATED_LIST.sub("list", text) if ":" in text else text).removesuffix("\n").split("\n")
    widths = {mark: _widths(lines, mark) for mark in _DELIMITERS if mark in text}
    if any(len(counts) == 1 and 1 not in counts for counts in widths.values()):
        # Every line splits alike, so there is no title, and the first line must split too.
        widths = {mark: counts for mark, counts in widths.items() if mark in lines[0]}

    def score(mark: str) -> float:
        cells = max((width * rows for width, rows in widths[mark].items() if width > 1), default=0)
        # Commas also stand inside numbers and sentences.
        return cells * (1 if mark == "," else 1.6)

    best = max(widths, key=score, default=" ")
    return best if 10 * sum(best in line for line in lines) > len(lines) else " "
