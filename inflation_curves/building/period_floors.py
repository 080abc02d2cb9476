"""Where a build reads the floor on each period's inflation, as in a BTP Italia, as inflation."""

import math

from curves.calibration.outliers import log_index_ratios
from curves.result.curve_set import CurveSet
from curves.screening.quote_status import QuoteResult
from curves.solving.curve_model import CurveModel
from instruments.bonds.indexation_structures import InterestIndexedBond
from market_data.errors import listing
from market_data.quotes.quote_set import QuoteSet

#: Times the square root of the years left. After a fall, a projected index this close above the
#: base is within about one standard deviation of it. Without a fall, it must all but touch it.
_NEAR_AFTER_A_FALL, _NEAR = 0.02, 0.002


def period_floor_warnings(curves: CurveSet, quotes: QuoteSet) -> list[str]:
    """For curves that were fitted to prices with their floors still in them."""
    model = curves._model
    floored = {
        name: product
        for name in set(quotes.type)
        if isinstance(product := model.today.market.find_product(name), InterestIndexedBond)
        and product.floored
    }
    if not floored:
        return []
    named = [
        result.quote.label
        for result in curves._results
        if result.reason is None
        and result.quote.type in floored
        and _rests_on_its_floor(result, floored[result.quote.type], model)
    ]
    if not named:
        return []
    return [
        f"the index may not end above the base of {listing(named, 5)}, so the floor's worth is "
        "read as inflation, and breakevens up to there come out too high; take it out with a "
        "model and remove_floor (--model, --remove-floor), or leave those quotes out"
    ]


def _rests_on_its_floor(result: QuoteResult, bond: InterestIndexedBond, model: CurveModel) -> bool:
    """The floor's value on the curve cannot tell: to explain the price of a bond that will pay no
    more inflation, the curve lifts the index to the base, where that value is zero.
    """
    if bond.is_benchmark(result.quote) or model.index_gap or model.is_level_estimated:
        return False
    now, final, years = log_index_ratios(result, bond, model)
    return final < (_NEAR_AFTER_A_FALL if now < 0 else _NEAR) * math.sqrt(years)
