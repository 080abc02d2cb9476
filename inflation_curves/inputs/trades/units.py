"""The unit that a row of a trades file names for its notional."""

from instruments.core.columns import TradeColumns, distinct_rows
from instruments.core.contracts import Contract
from instruments.core.market import MarketDay
from market_data.errors import InputError
from market_data.tables.cells.distinct_values import Values
from pricers.notionals import notional_units

#: The signs that stand for one currency only.
_SYMBOLS = {"US$": "USD", "R$": "BRL", "C$": "CAD", "A$": "AUD", "£": "GBP", "€": "EUR"}


def in_named_units(
    trades: TradeColumns[Contract], named: Values, today: MarketDay
) -> TradeColumns[Contract]:
    """The trades, each with its notional counting the unit that its row names."""
    is_chosen = "notional_in" in trades.given
    choices = [trades]
    if "notional_in" in trades.contract.model_fields and not is_chosen:
        for name in ("currency", "index"):
            choices.append(trades.with_terms(notional_in=name))
    units = [notional_units(choice, today) for choice in choices]
    firsts, places = distinct_rows([named, *units], len(trades))
    picked = [
        _place_among(named.cell(row), [unit.cell(row) for unit in units], is_chosen=is_chosen)
        for row in firsts.tolist()
    ]
    if not any(picked):
        return trades
    column = Values([choices[at].only("notional_in") for at in picked], places)
    return trades.with_columns(notional_in=column)


def _place_among(unit: str, units: list[str], *, is_chosen: bool) -> int:
    named = _SYMBOLS.get(unit.strip().upper(), unit.strip())
    for place, name in enumerate(units):
        if name.casefold() == named.casefold():
            return place
    cause = "by column 'notional_in' its notional counts" if is_chosen else "its notional can count"
    raise InputError(
        f"its notional_unit is {unit}, but {cause} only {' or '.join(dict.fromkeys(units))}"
    )
