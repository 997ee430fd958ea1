import csv
import signal
from datetime import date, timedelta

import pandas as pd
import pytest

import fccpmm
from fccpmm.analysis.replay import rolling
from fccpmm.files.samples import FOLDER
from tests.commands import command

CREAMERY = FOLDER / "creamery"


@pytest.fixture
def even(tmp_path):
    """Ten weeks of 100 units, on each of which the factory earns 6."""
    lines = (f"Alder,CART,{date(2026, 10, 26) + timedelta(weeks=week)},100\n" for week in range(10))
    (tmp_path / "history.csv").write_text("Customer,Product,Date,Qty\n" + "".join(lines))
    (tmp_path / "f.toml").write_text("periods = 2\nprice = 10\ncosts = { processing = 4, holding_product = 1 }\n")
    return [tmp_path / "history.csv", "--factory", tmp_path / "f.toml"]


def rows(done):
    assert done.returncode == 0, done.stderr
    return list(csv.DictReader(done.stdout.splitlines()))


def test_each_combination_gets_a_row_beside_the_average_and_hindsight(even):
    done = command("replay", *even, "--periods", 2, "--beta", "0.3,0.8", "--alpha-lower", "0.5,0.9")
    assert done.stdout.splitlines() == [
        "plan,lambda,beta,alpha_lower,alpha_upper,revenue,profit,served",
        "forecast,0.5,0.3,0.5,0.8,demand,1200,1",
        "forecast,0.5,0.8,0.5,0.8,demand,1200,1",
        "average,,,,,,1200,1",
        "hindsight,,,,,,1200,1",
    ]
    assert "upside down: 2 combinations" in done.stderr


def test_python_gives_the_same_table(even):
    factory = fccpmm.read_factory(even[2])
    table = fccpmm.replay(pd.read_csv(even[0]), factory, periods=1, optimism=[0.3, 0.8], beta=0.6, product="cart")
    printed = command("replay", *even, "--periods", 1, "--lambda", "0.3,0.8", "--beta", 0.6).stdout
    assert table.to_csv(index=False).splitlines() == printed.splitlines()
    assert "Replaying the last 1 week, with a horizon of 2." in table.attrs["notices"]


def test_settings_that_a_retailers_terms_rule_out_are_left_out(even):
    even[2].write_text(even[2].read_text() + "[retailers.Alder]\nalpha_lower = 0.85\n")
    done = command("replay", *even, "--periods", 1)
    assert [row["alpha_upper"] for row in rows(done)] == ["0.9", "", ""]
    assert "upside down: 4 settings" in done.stderr


def test_without_periods_a_short_history_is_replayed_as_far_as_it_goes(even):
    done = command("replay", *even, "--lambda", 0.2, "--revenue", "delivered")
    assert [(row["revenue"], row["profit"]) for row in rows(done)] == [("delivered", "2400"), *[("", "2400")] * 2]
    assert "the last 4 weeks" in done.stderr


def test_tables_are_laid_over_the_factory_and_may_name_its_products(even, tmp_path):
    (items := tmp_path / "items.csv").write_text("Item No,Description,Standard Cost,Sales Price\nCART,Cart,4,12\n")
    assert rows(command("replay", *even, "--table", items, "--periods", 1, "--beta", 0.5))[0]["profit"] == "800"


def test_a_product_that_the_factory_has_no_price_for_is_left_out(even):
    even[0].write_text(even[0].read_text() + "Alder,SLED,2026-12-21,40\nAlder,SLED,2026-12-28,40\n")
    even[2].write_text(even[2].read_text().replace("price = 10", "products.Cart.price = 10"))
    done = command("replay", *even, "--periods", 1, "--beta", 0.5)
    assert [row["profit"] for row in rows(done)] == ["600"] * 3
    assert "for want of a price: orders of SLED" in done.stderr


def test_every_fault_is_told_at_once(even):
    done = command("replay", even[0], "--factory", "none.toml", "--beta", "0.5,7", "--time-limit", "soon")
    assert done.returncode == 2
    assert all(words in done.stderr for words in ("none.toml", "beta", "time_limit"))


def test_ctrl_c_keeps_the_periods_that_all_have_played(even, monkeypatch):
    def interrupted_in_the_second(history, periods, forecast_of=rolling.forecast_of):
        if history.periods == 8:
            signal.raise_signal(signal.SIGINT)
        return forecast_of(history, periods)

    monkeypatch.setattr(rolling, "forecast_of", interrupted_in_the_second)
    done = command("replay", *even, "--periods", 3, "--beta", 0.5)
    assert [row["profit"] for row in rows(done)] == ["600"] * 3
    assert "only the first 1 of 3 periods" in done.stderr


@pytest.mark.slow
def test_cautious_supply_wins_where_leftovers_are_dear_and_bold_supply_where_they_are_cheap(tmp_path):
    def best(factory):
        *settings, average, hindsight = rows(command("replay", CREAMERY / "history.csv", "--factory", factory))
        winner = max(settings, key=lambda row: float(row["profit"]))
        assert float(average["profit"]) < float(winner["profit"]) < float(hindsight["profit"])
        return float(winner["beta"])

    dear = (CREAMERY / "factory.toml").read_text("utf-8")
    (cheap := tmp_path / "cheap.toml").write_text(dear.replace("= 1.5", "= 0.02").replace("= 2.4", "= 0.03"), "utf-8")
    assert best(CREAMERY / "factory.toml") > 0.5
    assert best(cheap) < 0.5
