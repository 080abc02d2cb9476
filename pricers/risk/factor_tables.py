"""Factor loadings, and histories of zero rates, from files and DataFrames."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from curves.solving.curve_model import CURVE_NAMES
from market_data.errors import InputError, listing, report_faults
from market_data.tables import Column, Records, read_table
from market_data.tables.columns import Kind
from market_data.tables.file_conventions import FileConventions, ReadOptions
from market_data.time.dates import Floats
from market_data.time.tenors import Tenor
from market_data.units import is_continuous

#: Shorter real rates swing on single months' inflation, which would fill the first factors.
_SHORTEST = Tenor(months=24)
#: From the tenors that every day has to those that are used.
TenorChoice: TypeAlias = Callable[[Iterable[str]], list[str]]


class Loadings(NamedTuple):
    """Each array is shaped (factors, tenors)."""

    names: tuple[str, ...]
    tenors: tuple[str, ...]
    nominal: Floats
    real: Floats


class PastRates(NamedTuple):
    tenors: list[str]
    #: By curve: continuous rates shaped (days, tenors).
    rates: dict[str, Floats]
    warnings: tuple[str, ...]


def whole_days(days: Mapping[Any, Collection[str]]) -> tuple[list[str], list[Any], tuple[str, ...]]:
    """From each date's curves: those that any date has, the dates that have them all, and a
    warning of the other dates. To drop the curve instead would say that it never moves.
    """
    curves = [c for c in ("nominal", "real") if any(c in own for own in days.values())]
    dates = sorted(date for date, own in days.items() if all(c in own for c in curves))
    if len(dates) == len(days):
        return curves, dates, ()
    others = [str(date) for date in sorted(days.keys() - set(dates))]
    lack = (
        f"the history lacks its {' or its '.join(curves)} curve on {len(others)} of {len(days)} "
        f"days ({listing(others, 3)})"
    )
    if len(dates) < len(others):
        raise InputError(f"{lack}; give only days that have the same curves")
    return curves, dates, (f"{lack}, which the factors leave out",)


def read_loadings(source: Any) -> Loadings | None:
    """None if the table is a history of rates, which has a date column."""
    if "date" in (records := _read(source, "number")).values:
        return None
    cells = _by_key(records, "factor")
    names, tenors = list(cells), in_order(tenor for rows in cells.values() for tenor in rows)
    report_faults(
        [
            f"{records.source}: factor {name} has no row for {tenor}; give each the same tenors"
            for name in names
            for tenor in tenors
            if tenor not in cells[name]
        ]
    )
    given = {
        curve: np.array(
            [[cells[name][tenor].get(curve, 0.0) for tenor in tenors] for name in names]
        )
        for curve in CURVE_NAMES
        if curve in records.values
    }
    still = np.zeros((len(names), len(tenors)))
    nominal, real = given.get("nominal", still), given.get("real", still)
    if "breakeven" in given:
        if "real" not in given:
            real = nominal - given["breakeven"]
        elif "nominal" not in given:
            nominal = real + given["breakeven"]
        elif not np.allclose(nominal - real, given["breakeven"], rtol=0, atol=1e-9):
            raise InputError(
                f"{records.source}: breakeven is not nominal less real; give two of them"
            )
    return Loadings(tuple(names), tuple(tenors), nominal, real)


def rate_history(source: Any, tenors: list[str] | None, choose: TenorChoice) -> PastRates:
    """From a table of rates, annually compounded unless a row or the table says otherwise."""
    records = _read(source, "spread")
    cells = _by_key(records, "date")
    rows = [row for day in cells.values() for row in day.values()]
    if any(row.get(curve, 0.0) <= -1 for row in rows for curve in CURVE_NAMES):
        raise InputError(f"{records.source}: a rate is -100% or less; check its unit")
    for row in rows:
        if is_continuous(row.get("compounding"), source, records.source):
            # annual = exp(continuous) - 1
            row |= {curve: np.expm1(row[curve]) for curve in CURVE_NAMES if curve in row}
        _fill_from_breakeven(row)
    given = {date: set().union(*day.values()) for date, day in cells.items()}
    curves, dates, warnings = whole_days(given)
    days = [cells[date] for date in dates]
    full = [{t for t, row in day.items() if all(c in row for c in curves)} for day in days]
    common = set.intersection(*full)
    if lacking := [tenor for tenor in tenors or () if tenor not in common]:
        raise InputError(f"{records.source}: not every day has rates for {', '.join(lacking)}")
    labels = in_order(tenors) if tenors else choose(common)
    rates = {c: np.array([[day[tenor][c] for tenor in labels] for day in days]) for c in curves}
    return PastRates(labels, {curve: np.log1p(table) for curve, table in rates.items()}, warnings)


def _fill_from_breakeven(row: dict[str, Any]) -> None:
    # 1 + nominal = (1 + real) (1 + breakeven)
    if "breakeven" in row and "nominal" in row:
        row.setdefault("real", (1 + row["nominal"]) / (1 + row["breakeven"]) - 1)
    elif "breakeven" in row and "real" in row:
        row["nominal"] = (1 + row["real"]) * (1 + row["breakeven"]) - 1


def in_order(tenors: Iterable[str]) -> list[str]:
    return sorted(set(tenors), key=lambda tenor: length_in_days(Tenor.parse(tenor)))


def usual_tenors(common: Iterable[str]) -> list[str]:
    ordered = in_order(common)
    return [
        t for t in ordered if length_in_days(Tenor.parse(t)) >= length_in_days(_SHORTEST)
    ] or ordered


def length_in_days(tenor: Tenor) -> float:
    return tenor.months * 365.25 / 12 + tenor.days


def _read(source: Any, kind: Kind) -> Records:
    columns = [
        Column("factor", "text", fallbacks="name"),
        Column("date", "date"),
        Column("tenor", "maturity", required=True),
        *(Column(name, kind) for name in CURVE_NAMES),
        Column("compounding", "text"),
    ]
    records = read_table(
        source, columns, market=None, file_conventions=FileConventions(), options=ReadOptions()
    )
    if not len(records) or not set(CURVE_NAMES) & set(records.values):
        raise InputError(
            f"{records.source} has no figures; the columns are factor,tenor,nominal,real"
        )
    return records


def _by_key(records: Records, key: str) -> dict[Any, dict[str, dict[str, Any]]]:
    """Each row's cells, by that column and then by tenor."""
    table: dict[Any, dict[str, dict[str, Any]]] = {}
    faults = []
    for where, cells in records.rows():
        if key not in cells or not isinstance(cells.get("tenor"), Tenor):
            faults.append(f"{where}: fill the {key} column, and give a tenor such as 10Y")
        elif table.setdefault(cells[key], {}).setdefault(str(cells["tenor"]), cells) is not cells:
            remedy = "export one market and source" if key == "date" else "remove one"
            faults.append(f"{where}: {cells[key]} has {cells['tenor']} twice; {remedy}")
    report_faults(faults)
    return table
