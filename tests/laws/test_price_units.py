"""`bonds` and `price` give a linker's figures in the units that the manual states."""

import pytest

import inflation_curves as ic
from tests.laws.days import MARKETS, day_of

#: The markets whose linkers `bonds` shows in their own unit of account.
IN_UNITS = ("CL", "CO", "UY")


@pytest.mark.parametrize("code", MARKETS)
def test_what_the_buyer_pays_is_the_same_in_both(code):
    day = day_of(code)
    quote = day.quotes("linkers")[-1]
    listed = ic.bonds([quote], day.index, market=day.market).iloc[0]
    terms = quote.model_dump(include={"type", "maturity", "coupon", "issue_date", "base_index"})
    valued = ic.price(ic.Bond(**terms), day.build("bonds", fit="exact"))
    scale = listed.index_ratio if code in IN_UNITS else 1.0
    assert valued.dirty_price == pytest.approx(scale * listed.dirty_price, rel=1e-4)
    assert valued.accrued == pytest.approx(scale * listed.accrued, rel=1e-2)
    if code in IN_UNITS:
        assert listed.settlement_amount == pytest.approx(valued.dirty_price, rel=1e-4)
