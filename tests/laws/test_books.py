"""Trades that are read and valued together get what each gets alone: figures, notes or a fault."""

import pandas as pd
import pytest

import inflation_curves as ic
from instruments.derivatives.options import OPTION_TYPES
from instruments.trade_types import CONTRACTS, contract_type
from tests.laws.days import day_of
from tests.laws.trades import TRADED, curves_of, filled, model_of, other_values, sample_row

#: Bonds have a law of their own. Simulated products are valued in turn, and take longest.
BOOKS = [
    (code, name)
    for code, name in TRADED
    if contract_type(name, day_of(code).market)[0] is not ic.Bond
    and not name.startswith(("lpi", "asian", "spread"))
]


def varied_rows(code, name):
    """Several rows for each filled column, so that sound and faulty ones share their columns."""
    row = sample_row(code, name)
    others = other_values(code, row)
    kept = ("start", "settlement", "rate", "base_index", "accrued_growth", "notional_in", "vol")
    changes = [{}, *({column: value} for column in kept for value in others[column])]
    if name in ("zc_swap", "yoy_swap", "cpi_swap"):
        changes += [{"lag": lag, "interpolation": "flat"} for lag in (2, 4)]
        limits = {"floor": 0.01, "cap": 0.03, "vol": 0.02}
        changes += [limits, limits | {"floor": 0.04}, limits | {"floor": 0.0}]
        changes += [{"frequency": count} for count in (2, 4)]
    if "xccy" in name:
        agreed = {"fx_rate": others["fx_rate"][0], "accrued_growth": 1.02}
        fixed = {"foreign_rate": 0.04, "foreign_spread": None}
        for foreign in (fixed, {"foreign_accrued_growth": 1.01}, {}):
            changes += [agreed | foreign | {"start": start} for start in others["start"]]
    if name.endswith("swaption"):
        changes += [{"side": "receiver", "maturity": "7Y"}, {"start": "2Y", "maturity": "3Y"}]
        changes += [{"convexity": method} for method in ("model", "bond-yield")]
    changes += [{"notional": 1e20}, {"notional": -3e5}]
    if isinstance(row["maturity"], str) and name not in OPTION_TYPES:
        changes += [{"maturity": tenor} for tenor in ("18M", "7Y")]
        changes += [{"start": start, "accrued_growth": 1.02} for start in others["start"]]
    return [filled(row | change | {"id": f"T{at}"}) for at, change in enumerate(changes)]


def priced(code, name, rows):
    return ic.price(pd.DataFrame(rows), curves_of(code, name), model=model_of(code, name)).table()


@pytest.mark.parametrize(("code", "name"), BOOKS)
def test_a_book_gives_each_row_what_it_gets_alone(code, name):
    rows, alone, faults = varied_rows(code, name), {}, {}
    for row in rows:
        try:
            alone[row["id"]] = priced(code, name, [row])
        except ic.InputError as error:
            faults[row["id"]] = str(error).partition(f"({row['id']}): ")[2]
    assert len(alone) > 1
    with pytest.raises(ic.InputError) as raised:
        priced(code, name, rows)
    assert str(raised.value).count(", row ") == len(faults)
    for trade, cause in faults.items():
        assert f"({trade}): {cause}" in str(raised.value)
    together = priced(code, name, [row for row in rows if row["id"] in alone])
    for trade, table in alone.items():
        row = together[together.id == trade].iloc[0].dropna()
        pd.testing.assert_series_equal(
            row, table.iloc[0].dropna(), check_names=False, check_like=True, rtol=1e-10, atol=1e-9
        )


@pytest.mark.parametrize("contract", CONTRACTS)
def test_a_validator_of_a_whole_contract_declares_the_fields_it_reads(contract):
    """A file's columns are validated one by one, but for those."""
    has_validator = bool(contract.__pydantic_decorators__.model_validators)
    assert has_validator == bool(contract._checked_together)
