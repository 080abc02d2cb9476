"""`inflation-curves export`."""

import json
import math
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

from curves.solving.curve_model import CURVE_NAMES
from inflation_curves.cli import options
from inflation_curves.cli.curve_output import save_curves
from inflation_curves.cli.output import Format, Row, print_rows, rows_of, warn
from inflation_curves.daily.history import History
from market_data.errors import InputError

_RATES = {
    **{name: (name, "") for name in ("date", "market", "source", "tenor")},
    **{name: (name, ".3f") for name in ("nominal", "real", "breakeven")},
    **{name: (name, "") for name in ("unquoted", "compounding")},
}
_DAYS = {name: (name, "") for name in ("date", "market", "source", "flags", "filled", "error")}


def command(
    store: Annotated[Path, Argument(metavar="DIR", help="A store that history filled.")],
    market: Annotated[str | None, Option(metavar="CODE", help="Only this market.")] = None,
    source: Annotated[str | None, Option(metavar="NAME", help="Only bonds, or only swaps.")] = None,
    start: options.Start = None,
    end: options.End = None,
    date: options.OneDay = None,
    tenors: options.Tenors = None,
    compounding: options.Compounding = "annual",
    seasonally_adjusted: options.SeasonallyAdjusted = False,
    show: Annotated[
        Literal["rates", "days"],
        Option(metavar="NAME", help="Table: rates, or days for each one's flags or failure."),
    ] = "rates",
    out: Annotated[
        Path | None, Option(metavar="FILE.json", help="Save the curves of --date, to price with.")
    ] = None,
    output: options.OutputFormat = Format.table,
) -> None:
    """Print a store's zero rates, in percent."""
    if market is not None and market.lower().endswith(".toml"):
        from instruments.markets.find_market import find_market

        market = find_market(market).code
    history = History(store, market, source, date or start, date or end)
    warnings = options.overridden_span(date, start, end)
    if out is not None:
        if date is None:
            raise InputError("--out saves one day's curves; choose the day with --date")
        wanted = options.split_list(tenors)
        warnings += save_curves(history.curves(date), out, wanted, compounding, seasonally_adjusted)
    if show == "days":
        rows = rows_of(history.days())
        if out is None or out.suffix == ".json":
            warnings += options.unused_flags(
                "--show days lists no rates",
                tenors=tenors,
                compounding=compounding != "annual",
                **{"seasonally-adjusted": seasonally_adjusted},
            )
        if output is not Format.json:
            rows = [_with_lists_as_text(row) for row in rows]
    else:
        rows = list(history._rates(options.split_list(tenors), seasonally_adjusted))
        if seasonally_adjusted and rows:
            warnings += _unadjusted_days(history)
        if compounding == "continuous":
            rows = [_continuous(row) for row in rows]
    print_rows(rows, output, _DAYS if show == "days" else _RATES)
    if not rows:
        warnings.append(f"{store} holds no built day that matches")
    warn(warnings)


def _with_lists_as_text(row: Row) -> dict[str, Any]:
    lists = (name for name in ("flags", "filled") if name in row)
    return {**row, **{name: "; ".join(row[name] or ()) or None for name in lists}}


def _continuous(row: Row) -> dict[str, Any]:
    """Each row says so, because a history that does not is read as annual."""
    known = (name for name in CURVE_NAMES if row[name] is not None)
    rates = {name: 100 * math.log1p(row[name] / 100) for name in known}
    return {**row, **rates, "compounding": "continuous"}


def _unadjusted_days(history: History) -> list[str]:
    patterns = [json.loads(text)["seasonality"] for text in history.days().settings.dropna()]
    if count := patterns.count("none"):
        return [f"{count} of {len(patterns)} days have no seasonal pattern to divide out"]
    return []
