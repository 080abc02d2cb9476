"""A column read whole gives what its cells give one by one, however long the file."""

import datetime as dt
import itertools

import numpy as np
import pandas as pd
import pytest

from market_data.errors import InputError
from market_data.tables import Column, cell_parser, read_table
from market_data.tables.cells import text_columns
from market_data.tables.cells.date_text import spell_date
from market_data.tables.cells.number_text import Spelled, spell_number
from market_data.tables.file_conventions import Reading
from market_data.tables.formats import delimited_text, long_text
from market_data.tables.formats.detection import open_grids
from market_data.tables.grid import tidy
from market_data.tables.table import Table
from market_data.time.tenors import Tenor


def every_text(scraps, most):
    products = (itertools.product(scraps, repeat=count) for count in range(1, most + 1))
    return sorted({"".join(parts) for parts in itertools.chain(*products)})


def test_plain_numbers_are_those_of_the_cell_reader():
    cells = every_text(["0", "1", "234", "-", ".", ",", " ", "e", "12345678901234567"], 5)
    found = text_columns.plain_numbers(text_columns.as_texts(cells))
    assert found.settled.sum() > 1000
    assert found.in_doubt.any()
    for at in np.flatnonzero(found.settled):
        mark = chr(found.marks[at]) if found.marks[at] else None
        assert Spelled(found.values[at], mark, found.in_doubt[at]) == spell_number(cells[at])


def test_plain_numbers_round_as_python_does_at_every_length():
    random, cells = np.random.default_rng(0), ["-0", "-0.0", "9" * 15, "9" * 16, "-0." + "9" * 14]
    for length, point in itertools.product(range(1, 31), repeat=2):
        for digits in random.integers(0, 10, (20 * (point <= length), length)).astype(str):
            number = "".join([*digits[:point], ".", *digits[point:]]).rstrip(".")
            cells += [number, "-" + number.replace(".", ",")]
    found = text_columns.plain_numbers(text_columns.as_texts(cells))
    expected = np.array([float(cell.replace(",", ".")) for cell in cells])
    assert found.values.tobytes() == expected.tobytes()


def test_iso_dates_are_those_of_the_calendar():
    years = (0, 1899, 1900, 2000, 2023, 2024, 2100, 2249, 2250, 9999)
    cells = [f"{y:04}-{m:02}-{d:02}" for y in years for m in range(14) for d in range(33)]
    expected = [date.toordinal() if (date := spell_date(cell)) else 0 for cell in cells]
    others = ["2024-01-011", "2024/01-01", "2024-1-01", "2024-01-0:", "", None, 3.0]
    days = text_columns.iso_days(text_columns.as_texts(cells + others))
    assert days.tolist() == expected + [0] * len(others)


def test_plain_words_need_no_tidying():
    scraps = [*"nNa/.-# '=\"0,s\t", "ull", "one", "<na>", "d"]
    cells = every_text(scraps, 4) + [f"n{gap}a{end} x" for gap in "/." for end in ("", ".")]
    settled = text_columns.are_plain_words(text_columns.as_texts(cells))
    assert settled.sum() > 1000
    for cell in itertools.compress(cells, settled):
        assert tidy(cell) == cell_parser._text(cell) == cell


COLUMNS = [
    Column("id"),
    Column("start", "maturity", blank_word="spot"),
    Column("notional", "number"),
    Column("rate", "spread"),
]
BOOK = "id,start,notional,rate\n" + "".join(
    f"T{n},2024-02-{n:02},-{n}000,3.{n}\n" for n in range(1, 30)
)
FILES = {
    "plain": BOOK,
    "no last line end": BOOK.strip(),
    "Windows": BOOK.replace("\n", "\r\n"),
    "semicolons": "sep=;\n" + BOOK.replace(",", ";").replace(".", ","),
    "titles and remarks": f"Our book\n\n{BOOK}\n \nTotal,,5\nSource: us, them, and, a, few more\n",
    "a long title": f"{'Our book ' * 20}\n{BOOK}",
    "a long cell": BOOK + f"{'x' * 99},Spot,1,1\n",
    "headings again": BOOK + BOOK,
    "quoted": BOOK + '"a,""b""","10Y","1,000.5",\n',
    "quoted after a space": BOOK + 'a,5Y, "1,000"\n',
    "a cell of two lines": BOOK + '"a\nb",5Y,1,1\nc,x,1,1\n',
    "untidy": BOOK + " Año  1 ,\u200b2024-01-02, (5) ,25 bp\n'=A,spot,n/a,-\n3105.0,13/01/2024,,\n",
    "faulty": BOOK + "a,2023-02-29,1e,x\nb,5Y,1,000,3\nc,2300-01-01,5%\n#REF!,#N/A,,\n",
}


def read(path):
    (grid,) = open_grids(path, Reading().options)
    records = Table.locate(grid, COLUMNS).read(COLUMNS, Reading())
    return records.rows(), records.faults, records.notes


@pytest.mark.parametrize("text", FILES.values(), ids=FILES)
def test_a_long_file_reads_as_a_short_one(saved, monkeypatch, text):
    path = saved(text)
    expected = read(path)
    monkeypatch.setattr(long_text, "LONG_BYTES", 0)
    monkeypatch.setattr(long_text, "_BLOCK_BYTES", 300)
    if text not in (FILES["quoted after a space"], FILES["a cell of two lines"]):
        monkeypatch.delattr(delimited_text, "encode_rows")
    assert read(path) == expected


def test_columns_come_as_arrays(saved):
    text = "id,start,rate\nA,2024-02-29,2.5\nB,18M,\n A,,3\n"
    records = read_table(saved(text), COLUMNS)
    assert records["start"].days().tolist() == [dt.date(2024, 2, 29).toordinal(), 0, 0]
    assert np.array(records["start"].tenors()).tolist() == [[0, 1, 0], [0, 18, 0], [0, 0, 0]]
    assert records["start"].tolist() == [dt.date(2024, 2, 29), Tenor(18), None]
    np.testing.assert_array_equal(records["rate"].floats(), [0.025, np.nan, 0.03])
    names, codes = records["id"].labels()
    assert (names, codes.tolist()) == (["A", "B"], [0, 1, 0])


def test_a_dataframes_timestamps_are_dates():
    frame = pd.DataFrame({"id": ["A", "B"], "start": pd.to_datetime(["1969-12-31 23:00", None])})
    assert read_table(frame, COLUMNS)["start"].tolist() == [dt.date(1969, 12, 31), None]


@pytest.mark.parametrize("date", ["2250-01-01", "31/12/9999", "1899-12-31"])
def test_a_date_outside_the_calendars_names_the_limit(saved, date):
    with pytest.raises(InputError, match=r"row 2, column 'start'.* the years 1900 to 2249"):
        read_table(saved(f"id,start\nA,{date}\n"), COLUMNS)


@pytest.mark.parametrize("title", ["", "Our bonds\n"])
@pytest.mark.parametrize("rows", [1, 5])
def test_a_list_inside_a_cell_is_not_split(saved, title, rows):
    schedule = ";".join(f"{year}-11-09:5" for year in range(2026, 2046))
    path = saved(f"{title}id,amortisation\n" + f"A,{schedule}\n" * rows)
    records = read_table(path, [Column("id"), Column("amortisation")])
    assert records["amortisation"].tolist() == [schedule] * rows
