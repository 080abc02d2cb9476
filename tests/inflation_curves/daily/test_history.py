import errno
import os
import signal
import subprocess
import sys
import time

import duckdb
import pandas as pd
import pyarrow.parquet as pq
import pytest

import inflation_curves as ic
from tests.commands import run, run_json

DATES = [day.date() for day in pd.bdate_range("2024-03-01", "2024-03-28")]
HEADER = "date,type,id,maturity,rate\n"


def day_rows(date, shift=0.0):
    drift = 0.01 * (date.toordinal() % 7) + shift
    return "".join(
        f"{date},{kind},{kind}{years},{years}Y,{level + years / 100 + drift:.3f}\n"
        for kind, level in (("ois", 4.0), ("zc_swap", 2.4))
        for years in (1, 2, 5, 10)
    )


@pytest.fixture
def quotes(tmp_path):
    folder = tmp_path / "quotes"
    folder.mkdir()
    for date in DATES:
        (folder / f"{date}.csv").write_text(HEADER + day_rows(date))
    return folder


@pytest.fixture
def long_file(tmp_path):
    dates = [
        day.date() for day in pd.bdate_range("2005-01-01", "2024-12-31") if day.day in (6, 7, 8)
    ]
    (tmp_path / "long.csv").write_text(HEADER + "".join(map(day_rows, dates[-120:])))
    return tmp_path / "long.csv"


@pytest.fixture
def store(tmp_path):
    return tmp_path / "store"


def history(quotes, store, **options):
    return ic.build_history(quotes, store, market="US", **options).set_index("date")


def contents(store):
    return {path.name: path.read_bytes() for path in store.glob("[!.]*.parquet")}


def command(quotes, store, *more):
    words = ["history", quotes, "--market", "US", "--store", store, *more]
    return [sys.executable, "-m", "inflation_curves", *map(str, words)]


def test_each_stored_day_is_that_days_build(quotes, store):
    assert set(history(quotes, store).status) == {"built"}
    stored = ic.History(store)
    assert [curves.date for curves in stored] == DATES
    for date in (DATES[0], DATES[-1]):
        alone = ic.build(quotes / f"{date}.csv", market="US")
        assert stored.curves(date).table().equals(alone.table())
        assert stored.curves(date).residuals.equals(alone.residuals)
        assert stored.curves(date).fixings.equals(alone.fixings)
        rates = stored.table(["5Y", "42M"]).set_index("date").breakeven[date]
        assert list(rates) == pytest.approx(alone.breakeven.zero_rate(["5Y", "42M"]))
    swap = ic.ZeroCouponSwap(start="2019-06-03", maturity="10Y", rate=0.02)
    assert ic.price(swap, stored.curves(date)).pv == ic.price(swap, alone).pv


def test_pandas_and_duckdb_open_the_store_directly(quotes, store):
    history(quotes, store)
    exported = pd.DataFrame(run_json("export", store))
    assert list(pd.read_parquet(store).breakeven) == list(exported.breakeven)
    query = f"select count(distinct date), max(format_version) from '{store}/*.parquet'"
    assert duckdb.sql(query).fetchall() == [(len(DATES), 1)]


def test_export_compounds_continuously_on_request(quotes, store):
    nominal_only = [row for row in day_rows(DATES[1]).splitlines(keepends=True) if "ois" in row]
    (quotes / f"{DATES[1]}.csv").write_text(HEADER + "".join(nominal_only))
    history(quotes, store, end=DATES[1])
    asked = ("--tenors", "5Y", "--compounding", "continuous")
    for date, row in zip(DATES[:2], run_json("export", store, *asked), strict=True):
        built = run_json("build", quotes / f"{date}.csv", "--market", "US", *asked)["curves"][0]
        for name in ("nominal", "real", "breakeven"):
            assert row[name] == pytest.approx(built[name], abs=1e-12)
    assert row["real"] is None


@pytest.mark.parametrize("compounding", ["annual", "continuous"])
def test_an_export_gives_the_factors_of_its_store(quotes, store, tmp_path, compounding):
    history(quotes, store)
    exported = run("export", store, "--compounding", compounding, "--format", "csv")
    (tmp_path / "rates.csv").write_text(exported.out)
    found, expected = (
        ic.Factors.estimate(source, 1, ["5Y", "10Y"]).volatility
        for source in (tmp_path / "rates.csv", ic.History(store))
    )
    assert found == pytest.approx(expected, rel=1e-9)


def test_running_again_builds_only_new_or_changed_days(quotes, store):
    history(quotes, store, end=DATES[-2])
    before = contents(store)
    (quotes / f"{DATES[3]}.csv").write_text(HEADER + day_rows(DATES[3], 0.02))
    reordered = reversed(day_rows(DATES[5]).splitlines(keepends=True))
    (quotes / f"{DATES[5]}.csv").write_text(HEADER + "".join(reordered))
    status = history(quotes, store).status
    assert list(status[status == "built"].index) == [DATES[3], DATES[-1]]
    assert sum(before[name] != contents(store)[name] for name in before) == 1
    assert set(history(quotes, store, interpolation="linear").status) == {"built"}


def test_no_day_sees_a_later_cpi(quotes, store):
    levels = ic.read_index(market="US").visible_history().levels
    cpi = pd.DataFrame(
        [(f"{m // 12}-{m % 12 + 1:02d}", v) for m, v in levels.items()], columns=["date", "value"]
    )
    history(quotes, store, index=cpi[cpi.date <= "2024-02"])
    assert set(history(quotes, store, index=cpi).status) == {"unchanged"}
    cpi.loc[cpi.date == "2024-02", "value"] += 0.5
    status = history(quotes, store, index=cpi).status
    assert str(status[status == "built"].index.min()) == "2024-03-12"


def test_a_bad_day_is_recorded_and_costs_nothing_stored(quotes, store):
    history(quotes, store, end=DATES[2])
    kept = ic.History(store).curves(DATES[2]).table()
    for date in DATES[2:4]:
        (quotes / f"{date}.csv").write_text(HEADER + day_rows(date) + f"{date},ois,x,3Y,abc\n")
    result = run("history", quotes, "--market", "US", "--store", store, "--format", "json")
    assert (result.code, result.json()["failed"], result.json()["built"]) == (1, 2, len(DATES) - 4)
    assert f"{DATES[3]} failed" in result.err
    assert ic.History(store).curves(DATES[2]).table().equals(kept)
    with pytest.raises(ic.InputError, match="abc"):
        ic.History(store).curves(DATES[3])
    (quotes / f"{DATES[3]}.csv").write_text(HEADER + day_rows(DATES[3]))
    history(quotes, store)
    assert list(ic.History(store).days().dropna(subset="error").date) == [DATES[2]]


def test_a_slip_in_an_option_stores_nothing(quotes, store):
    assert run("history", quotes, "--market", "US", "--store", store, "--fit", "exakt").code == 2
    assert not store.exists()


def test_the_check_flags_stale_days_jumps_and_outliers(quotes, store):
    repeated = day_rows(DATES[4]).replace(str(DATES[4]), str(DATES[5]))
    (quotes / f"{DATES[5]}.csv").write_text(HEADER + repeated)
    (quotes / f"{DATES[9]}.csv").write_text(HEADER + day_rows(DATES[9], 0.8))
    history(quotes, store, end=DATES[8])  # the jump is found against a day read back from the store
    history(quotes, store)
    days = ic.History(store).days().set_index("date")["flags"]
    kinds = {date: flags[0].split(":")[0] for date, flags in days.items() if flags}
    assert kinds == {DATES[5]: "stale", DATES[9]: "jump", DATES[10]: "jump"}
    rows = [f"2024-04-02,zero,z{n},{n}Y,{4 + (n == 9) / 2}\n" for n in range(1, 25)]
    (quotes / "odd.csv").write_text(HEADER + "".join(rows))
    flags = history(quotes / "odd.csv", store, fit="smooth")["flags"].iloc[0]
    assert flags[0].startswith("outlier: z9")


def test_a_full_disk_damages_nothing_and_the_next_run_resumes(quotes, store, monkeypatch):
    history(quotes, store, end=DATES[4])
    before = contents(store)

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with pytest.raises(ic.InputError, match="No space left"):
            history(quotes, store, force=True)
    assert contents(store) == before
    assert not list(store.glob(".*"))
    assert (history(quotes, store).status == "built").sum() == len(DATES) - 5


def test_a_damaged_day_is_named_then_rebuilt(quotes, store):
    history(quotes, store)
    before = contents(store)
    name = sorted(before)[3]
    (store / name).write_bytes(before[name][:500])
    assert f"{name} is damaged" in run("export", store).err
    assert (history(quotes, store).status == "built").sum() == 1
    assert contents(store) == before


def test_a_store_of_a_later_release_is_left_alone(quotes, store):
    history(quotes, store, end=DATES[0])
    path = next(store.glob("*.parquet"))
    pq.write_table(pq.read_table(path).replace_schema_metadata({"format_version": "3"}), path)
    before = contents(store)
    with pytest.raises(ic.InputError, match="version 3"):
        history(quotes, store, force=True)
    assert contents(store) == before


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_killed_run_then_two_at_once_end_as_one_clean_run(long_file, store, tmp_path):
    history(long_file, tmp_path / "clean")
    killed = subprocess.Popen(command(long_file, store, "--jobs", 2), stdout=subprocess.PIPE)
    wait_for(lambda: len(list(store.glob("*.parquet"))) > 10)
    killed.send_signal(signal.SIGKILL)
    killed.communicate(timeout=60)  # returns only once its workers have gone too
    assert contents(store).items() <= contents(tmp_path / "clean").items()
    twins = [subprocess.Popen(command(long_file, store, "--jobs", n)) for n in (1, 2)]
    assert [twin.wait(timeout=120) for twin in twins] == [1, 1]  # Labor Day is among the dates
    assert contents(store) == contents(tmp_path / "clean")


def test_dask_gives_the_same_store_though_a_worker_is_killed(long_file, store, tmp_path):
    from distributed import LocalCluster

    history(long_file, tmp_path / "local")
    with LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        start = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        start += ["--no-nanny", "--no-dashboard", "--nthreads", "1", "--host", "127.0.0.1"]
        start += ["--dashboard-address", "127.0.0.1:0", "--local-directory", str(tmp_path)]
        workers = [subprocess.Popen(start, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            cluster.wait_for_workers(2, timeout=120)

            def kill_one(done, total):
                if done == 20:
                    workers[0].kill()

            history(long_file, store, scheduler=cluster.scheduler_address, progress=kill_one)
            assert [worker.poll() for worker in workers] == [-signal.SIGKILL, None]
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert contents(store) == contents(tmp_path / "local")


def test_the_daily_job_is_one_short_command(quotes, store, tmp_path):
    config = tmp_path / "desk.toml"
    config.write_text(
        'market = "US"\n[history]\nfiles = ["quotes"]\nstore = "store"\nreport = "h.html"\n'
    )
    result = run("history", "--config", config)
    assert (result.code, "20 built" in result.out) == (0, True)
    assert "Breakeven rates" in (tmp_path / "h.html").read_text()
    rows = run_json(
        "export", store, "--date", DATES[0], "--tenors", "5Y", "--out", tmp_path / "d.json"
    )
    assert rows[0]["real"] == pytest.approx(100 * ic.load(tmp_path / "d.json").real.zero_rate("5Y"))


def test_a_missing_benchmark_is_marked_as_unquoted_not_flagged_as_a_jump(tmp_path, store):
    rows = [
        f"{date},{kind},,{years}Y,{rate}\n"
        for date, tenors in (("2021-01-04", (2, 5, 10)), ("2021-01-05", (5, 10)))
        for years in tenors
        for kind, rate in (("BTP", 0.3 * years + date.count("5") / 100), ("BTU", years / 50 - 1))
    ]
    (tmp_path / "gaps.csv").write_text(HEADER + "".join(rows))
    summary = ic.build_history(tmp_path / "gaps.csv", store, market="CL", tenors=["2Y", "5Y"])
    assert list(summary["flags"]) == [[], []]
    table = ic.History(store).table()
    assert table.nominal[2] - table.nominal[0] > 0.005
    assert list(table.unquoted.fillna("")) == ["", "", "nominal real breakeven", ""]


def test_one_date_can_be_built_alone(quotes, store):
    summary = run_json("history", quotes, "--market", "US", "--store", store, "--date", DATES[3])
    assert [day["date"] for day in summary["days"]] == [str(DATES[3])]


def test_an_unreadable_file_fails_the_day_in_its_name(quotes, store):
    (quotes / f"more_{DATES[2]:%Y%m%d}.csv").write_text("")
    status = history(quotes, store).status
    assert list(status[status == "failed"].index) == [DATES[2]]
