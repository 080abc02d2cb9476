import openpyxl
import pandas as pd
import pytest

import inflation_curves as ic
from tests.pricers.days import build, swap_quotes


def test_csv_has_a_row_for_each_month_in_percent(tmp_path):
    curves = build(swap_quotes())
    curves.save(tmp_path / "us.csv")
    table = pd.read_csv(tmp_path / "us.csv")
    assert table.tenor[[0, 11, 359]].tolist() == ["1M", "1Y", "30Y"]
    assert table.real.tolist() == pytest.approx(100 * curves.real.zero_rate(table.date))
    assert table.nominal_df.tolist() == pytest.approx(curves.nominal.discount(table.date))


def test_a_workbook_keeps_numbers_as_numbers_and_text_as_text(tmp_path):
    first, *rest = swap_quotes()
    curves = build([first.model_copy(update={"id": "=1+1"}), *rest])
    curves.save(tmp_path / "us.XLSX", ["5Y"], "continuous")
    with (tmp_path / "us.XLSX").open("rb") as file:
        workbook = openpyxl.load_workbook(file)
    assert workbook.sheetnames == ["curves", "fixings", "quotes", "settings"]
    row = dict(zip(*workbook["curves"].values, strict=True))
    assert row["breakeven"] == pytest.approx(100 * curves.breakeven.zero_rate("5Y", "continuous"))
    assert (workbook["quotes"]["A2"].value, workbook["quotes"]["A2"].data_type) == ("=1+1", "s")


def test_another_suffix_is_refused(tmp_path):
    with pytest.raises(ic.InputError, match=r"\.csv or \.xlsx"):
        build(swap_quotes()).save(tmp_path / "us.xls")


def test_continuous_rates_come_in_the_columns_of_annual_ones(tmp_path):
    """Programs scale and subtract all the columns after the date, which text would stop."""
    curves, path = build(swap_quotes()), tmp_path / "us.csv"
    curves.save(path, ["5Y"], "continuous")
    annual, continuous = (curves.table(["5Y"], how) for how in ("annual", "continuous"))
    assert list(continuous) == list(pd.read_csv(path)) == list(annual)
    assert (continuous.iloc[:, 2:] - annual.iloc[:, 2:]).nominal_df.tolist() == [0]
