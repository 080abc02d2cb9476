"""Bonds valued together get the figures, the notes and the faults that each gets alone."""

import datetime as dt
import random
import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

import inflation_curves as ic
from instruments.bonds.convention import BondConvention
from market_data.time.dates import add_months
from pricers.books.book import Book
from pricers.risk.durations import durations
from tests.laws.days import DATE, MARKETS, SETS, day_of


def random_bond(rng, name, convention, label):
    """Any mix of odd coupons, last periods, ex-dividend days, settlements and missing terms."""
    months = rng.choice([0, 6, 12, 60, rng.randrange(300), rng.randrange(300)])
    maturity = add_months(DATE + dt.timedelta(rng.randrange(-1, 12)), months)
    terms = {
        "maturity": maturity,
        "coupon": rng.randrange(1, 40) / 800 * bool(convention.frequency),
    }
    issued = DATE - dt.timedelta(rng.choice([-9, 20, 100, 400, 900]) + rng.randrange(5))
    extras = [
        {"issue_date": issued},
        {"issue_date": issued},
        {"issue_date": issued, "first_coupon": add_months(maturity, -12 * (months // 12 - 1))},
        {"issue_date": issued, "first_coupon": issued + dt.timedelta(140)},
        {"issue_date": issued, "amortisation": [(add_months(maturity, -12), 0.25)]},
        {"issue_date": DATE - dt.timedelta(20_000)},
        {"maturity": f"{1 + months // 12}Y", "coupon": None, "rate": 0.03},
        {},
    ]
    price = rng.uniform(0.9, 1.1) * convention.face
    quoted = [{}, {"price": price}, {"rate": 0.025}, {"price": price, "rate": 0.03}]
    settlement = rng.choice([None, None, DATE + dt.timedelta(rng.choice([-40, 3, 200]))])
    terms |= rng.choice(quoted) | rng.choice(extras)
    return ic.Bond(
        id=label, type=name, notional=rng.uniform(-1e6, 1e6), settlement=settlement, **terms
    )


def random_book(code, each):
    """Of every product, and with the bonds that are quoted."""
    day, rng = day_of(code), random.Random(code)
    products = {
        id(p): (name, p) for name, p in day.products.items() if isinstance(p, BondConvention)
    }
    own = [(name, p) for name, p in products.values() if code == "US" or not _is_textbook(name)]
    bonds = [random_bond(rng, *one, f"{one[0]} {at}") for one in own for at in range(each)]
    for quote in day.quotes("linkers")[:2]:
        named = {"type": quote.type, "maturity": quote.maturity}
        bonds.append(ic.Bond(id=quote.id, **named))
        start = DATE - dt.timedelta(300)
        bonds.append(ic.Bond(id=f"like {quote.id}", coupon=quote.coupon, issue_date=start, **named))
        bonds.append(ic.Bond(id=f"unlike {quote.id}", coupon=0.0123, issue_date=start, **named))
    return bonds


def _is_textbook(name):
    return "indexed" in name or name == "current_pay"


@cache
def alone(code):
    """The curves, and each bond with its valuation or its fault."""
    curves, outcomes = day_of(code).build("bonds"), []
    for bond in random_book(code, 5):
        try:
            outcomes.append((bond, ic.price(bond, curves)))
        except ic.InputError as fault:
            outcomes.append((bond, str(fault)))
    return curves, outcomes


def assert_same(together, parts):
    apart = pd.concat([part.dropna(axis="columns", how="all") for part in parts], ignore_index=True)
    together = together.dropna(axis="columns", how="all")
    assert set(together) == set(apart)
    for name, column in together.items():
        if column.dtype == float:
            np.testing.assert_allclose(column, apart[name], rtol=1e-12, atol=1e-12, err_msg=name)
        else:
            assert column.isna().tolist() == apart[name].isna().tolist(), name
            assert column.dropna().tolist() == apart[name].dropna().tolist(), name


@pytest.mark.parametrize("code", MARKETS)
def test_a_book_equals_its_bonds_valued_one_by_one(code):
    curves, outcomes = alone(code)
    bonds, each = zip(*(pair for pair in outcomes if not isinstance(pair[1], str)), strict=True)
    assert len(bonds) > len(outcomes) / 3
    together = ic.price(list(bonds), curves)
    assert_same(together.table(), [one.table() for one in each])
    flows = together.cash_flows
    some = flows[flows.id.isin([bond.id for bond in bonds[::4]])].reset_index(drop=True)
    assert_same(some, [flows for one in each[::4] if len(flows := one.cash_flows)])
    book = Book.of(bonds, curves)
    measures = pd.DataFrame(durations(book)).iloc[book.instrument_of].reset_index(drop=True)
    assert_same(measures, [pd.DataFrame(durations(one._book)) for one in each])


@pytest.mark.parametrize("code", MARKETS)
def test_each_faulty_bond_gets_the_message_that_it_gets_alone(code):
    curves, outcomes = alone(code)
    faults = [outcome for _, outcome in outcomes if isinstance(outcome, str)]
    bonds = {f"trade {bond.id}": bond for bond, _ in outcomes}
    found = []
    while len(found) < len(faults):  # a fault in the price shows once every bond has its flows
        with pytest.raises(ic.InputError) as raised:
            ic.price(list(bonds.values()), curves)
        found += (lines := re.findall(r"trade .*", str(raised.value)))
        for line in lines:
            del bonds[line.partition(":")[0]]
    assert sorted(found) == sorted(faults)


@pytest.mark.parametrize("code", MARKETS)
def test_quoted_bonds_are_solved_together_as_one_by_one(code):
    day = day_of(code)

    def listed(quotes):
        return ic.bonds(quotes, day.index, market=day.market)

    quotes = []
    for quote in day.quotes(*(g for g in ("bills", *SETS["bonds"]) if g in day.groups))[::4]:
        price, rate = listed([quote]).loc[0, ["price", "yield"]]
        for own in ((price, None), (None, rate), (price, rate), (1.02 * price, rate)):
            changes = {"id": f"Q{len(quotes)}", "price": own[0], "rate": own[1]}
            quotes.append(quote.model_copy(update=changes))
    together = listed(quotes)
    assert_same(together, [listed([quote]) for quote in quotes])

    absurd = quotes[0].model_copy(update={"id": "absurd", "price": None, "rate": 50.0})
    messages = []
    for given in ([absurd], [*quotes[:5], absurd, *quotes[5:]]):
        with pytest.raises(ic.InputError, match="absurd") as raised:
            listed(given)
        messages.append(str(raised.value))
    assert messages[0] == messages[1]


@pytest.mark.parametrize("model", [None, ic.JarrowYildirim(index_vol=0.02)])
def test_floors_are_valued_together_as_one_by_one(model):
    curves, outcomes = alone("US")
    linkers = [
        bond
        for bond, outcome in outcomes
        if bond.type in ("linker", "TIPS") and not isinstance(outcome, str)
        if bond.coupon and bond.issue_date
    ]
    names = ("id", "maturity", "coupon", "issue_date", "first_coupon", "amortisation", "notional")
    book = linkers + [
        ic.DeflationFloor(**{name: getattr(bond, name) for name in names}, vol=0.01 + 0.001 * at)
        for at, bond in enumerate(linkers)
    ]
    table = ic.price(book, curves, model=model).table()
    assert (table.floor_price > 0).sum() > 2
    assert_same(table, [ic.price(one, curves, model=model).table() for one in book])


@pytest.mark.parametrize("code", ["US", "UK", "CL"])
def test_asset_swaps_are_valued_together_as_one_by_one(code):
    day = day_of(code)
    curves, names = day.build("swaps"), ("maturity", "coupon", "issue_date")
    book = [
        ic.AssetSwap(
            id=str(at),
            **{name: getattr(quote, name) for name in names},
            price=95.0 + at,
            rate=0.001 * at,
            style="par" if at % 2 else "proceeds",
            start=DATE + dt.timedelta(at % 3),
        )
        for at, quote in enumerate(day.quotes("linkers")[:6])
    ]
    assert_same(ic.price(book, curves).table(), [ic.price(one, curves).table() for one in book])


@pytest.mark.parametrize("code", MARKETS)
def test_each_absurd_coupon_gets_its_own_message(code):
    """A par benchmark's rate is its coupon. No warning of numpy's may come first."""
    day = day_of(code)
    sound, bond = day.quotes("nominal_bonds")[:2]
    rates = {"negative": -3.0, "huge": 1e300}
    faulty = [ic.Quote(id=id, type="bond", maturity="5Y", rate=rate) for id, rate in rates.items()]
    faulty.append(bond.model_copy(update={"id": "coupon", "coupon": 1e300}))
    with pytest.raises(ic.InputError, match="3 rows are at fault") as raised:
        ic.bonds([sound, *faulty], day.index, market=day.market, date=DATE)
    assert "negative: the rate of -300% is absurd" in str(raised.value)
    assert "huge: the rate of 1e+302% is absurd" in str(raised.value)
    assert "coupon: the coupon of 1e+302% is absurd" in str(raised.value)
