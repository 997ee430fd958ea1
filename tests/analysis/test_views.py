"""What the charts, the report and the sentences say of a plan."""

import json
from dataclasses import replace
from fractions import Fraction as F

import pytest
from scipy import integrate, stats

from fccpmm.analysis import compare
from fccpmm.analysis.capacity import never_the_limit, room_for_new_units
from fccpmm.analysis.recovery import recovery
from fccpmm.analysis.stress import stress_test
from fccpmm.charts import confidence, flows, machines, order_grid, totals
from fccpmm.cli.terminal import summary
from fccpmm.core.balances import machine_loads
from fccpmm.core.earnings import average_unsold
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.text import Money, whole
from fccpmm.exports.report import report_html
from fccpmm.files.samples import sample
from fccpmm.results import story
from fccpmm.results.result import Result
from tests.cases import AWKWARD_NAMES, machine, published_plan, random_range, search_here, stored_case, tiny


def firm(retailer, period, units, product=""):
    return retailer, period, (units,) * 3, None, product


def solved(problem):
    return search_here(problem)[0]


def test_money_is_rounded_as_a_person_would_and_carries_its_currency():
    assert [Money()(each) for each in (14422.5, -14422.5, 99.4, 99.6, -0.004)] == [
        "14,423",
        "−14,423",
        "99.40",
        "100",
        "0",
    ]
    assert Money("€")(-1234.4) == "−€1,234"
    assert Money("CHF")(12.5, signed=True) == "+CHF 12.50"
    assert Money("€").exact(1234.4) == "€1,234.40"


def test_the_published_plan_averages_far_less_than_it_plans_on():
    problem = sample("paper-as-solved")
    result = Result(problem, published_plan(problem))
    assert result.to_dict()["average_profit"] == result.best.to_dict()["average_profit"] == 2976.04
    assert story.headline(result).endswith("Plan on a profit of 4,756 with confidence 0.5; expect 2,976 on average.")
    assert "at least" not in summary(result)


@pytest.mark.parametrize("demand", [(10, 40, 100), (10, 10, 100), (10, 100, 100)])
@pytest.mark.parametrize("supply", [5, 10, 25, 40, 70, 100, 120])
def test_the_unsold_units_are_the_area_under_the_distribution(demand, supply):
    low, likely, high = demand
    shape = stats.triang((likely - low) / (high - low), low, high - low)
    area = integrate.quad(shape.cdf, 0, supply, points=[each for each in demand if each < supply] or None)[0]
    assert average_unsold(Triangle(*demand), supply) == pytest.approx(area, abs=1e-6)


def test_the_average_is_the_stress_tests_mean_with_products_and_part_orders():
    result = search_here(stored_case("everything"), gap=1e9)[0]
    outcome = stress_test(result.problem, {"": result.best})[""]
    error = outcome.profits.std() / len(outcome.profits) ** 0.5
    assert 0 < error < 20
    assert float(result.best.earnings.average_profit) == pytest.approx(outcome.mean, abs=4 * error)


def test_the_summary_gives_the_currency_and_the_share_of_units_served():
    result = solved(tiny(firm("A", 1, 30), firm("B", 1, 10), machines=[machine(30)], currency="€"))
    lines = [" ".join(line.split()) for line in summary(result).splitlines()]
    assert {"Profit €300", "Orders accepted 1 of 2", "Units served 75%", "Revenue €300"} <= set(lines)


def test_capacity_counts_every_product_in_the_mix_ordered():
    products = {"Light": {}, "Heavy": {"machines": {"M": {"processing": 9}}}}
    problem = tiny(
        firm("A", 1, 30, "Light"), firm("A", 2, 10, "Heavy"), machines=[machine([60, 90])], products=products
    )
    assert room_for_new_units(problem) == [20, 30]  # (30 × 1 + 10 × 9) / 40 = 3 a unit
    assert flows.demand_against_capacity(problem).data[1].y == (20, 30)
    assert room_for_new_units(tiny(firm("A", 1, 30))) is None


def test_three_of_the_papers_machines_can_never_be_the_limit():
    assert never_the_limit(sample("paper-as-printed")).keys() == {"M1", "M2", "M4"}


def test_more_of_a_machine_that_is_never_the_limit_is_worth_nothing():
    spared = 0
    for seed in range(12):
        problem = random_range(seed, size=4)
        second = machine(5 + 2 * seed, name="B") | {"overtime": 3, "overtime_cost": 1}
        problem = problem.with_factory(problem.factory.changed(machines=[*problem.factory.machines, second]))
        for name in never_the_limit(problem):
            spared += 1
            assert (
                solved(problem.with_factory(problem.factory.with_capacity(F(9), name))).profit == solved(problem).profit
            )
    assert 3 <= spared < 12


def dismantling_case(first="Kettle", second="Toaster", part="Element", **factory):
    """Six returned kettles give three elements, for the ten toasters of period 2."""
    products = {
        first: {
            "materials": {},
            "recovers": {part: 0.5},
            "opening_stock": {"returned": 6},
            "costs": {"reprocessing": 9},
        },
        second: {"materials": {part: 1}, "machines": {"M": {"setup": 4}}},
    }
    return tiny(
        firm("A", 2, 10, second),
        firm("A", 2, 1, first),
        ("B", 2, (1, 1, 1), "reject", first),
        products=products,
        materials={part: {"cost": 2}},
        machines=[machine([0, 12]) | {"overtime": [0, 5], "overtime_cost": 1}],
        **factory,
    )


def test_the_loop_shows_the_bought_material_that_dismantling_replaced():
    result = solved(dismantling_case(currency="€"))
    problem, plan = result.problem, result.best.plan
    assert recovery(problem, plan) == ({"Element": 3}, 6, F(3, 10))
    assert recovery(problem, plan, "Kettle").units == {}
    links = {link[:2]: link[2] for link in totals.loop_links(problem, plan, "Toaster")}
    assert links["Dismantled parts", "Made new"] == 3
    assert links["Bought material", "Made new"] == 7
    assert ("Returns", "Dismantled", 6) in [link[:3] for link in totals.loop_links(problem, plan)]
    assert "replaces 30.0% of the material, worth €6: Element (3)" in totals.loop_words(problem, plan)


def test_a_machines_load_is_split_into_products_and_setups_with_its_overtime():
    result = solved(dismantling_case())
    traces = {trace.name: trace for trace in machines.load(result.problem, result.best.plan).data}
    assert {name: each.y[1] for name, each in traces.items()} == {
        "Toaster": 10,
        "Kettle": 1,
        "Setups": 4,
        "Capacity": 12,
        "Overtime": machine_loads(result.problem, result.best.plan)[1].load,
    }
    assert traces["Overtime"].customdata == (0, 3)


def test_many_products_are_folded_and_nothing_is_lost():
    result = solved(tiny(*(firm("A", 1, n, f"P{n}") for n in range(1, 46)), machines=[machine(2000)]))
    margins = totals.by_product(result.problem, result.best.plan).data[0].x
    assert len(margins) == 40
    assert sum(margins) == result.profit
    bars = [each for each in machines.load(result.problem, result.best.plan).data if each.type == "bar"]
    assert len(bars) == 6
    assert bars[-1].name == "40 other products"
    assert sum(each.y[0] for each in bars) == 45 * 46 / 2


def test_the_heatmap_shows_all_products_of_a_cell_or_one():
    result = solved(tiny(firm("A", 1, 5, "X"), ("A", 1, (5, 5, 5), "reject", "Y"), products={"Unordered": {}}))

    def symbols(product):
        return order_grid.decisions(result.problem, result.best.plan, ["A"], product).data[1].text

    assert [symbols(each) for each in (None, "X", "Y", "Unordered")] == [("1/2",), ("✓",), ("×",), ()]


@pytest.mark.parametrize(
    ("first", "second", "cells"),
    [
        ([""], ["Kettle"], {"Kettle": "accepted in both"}),
        (["Kettle"], [""], {"Kettle": "accepted in both"}),
        (["kettle", "Iron"], ["Kettle"], {"Kettle": "accepted in both", "Iron": "only in the first"}),
        (["Iron"], ["Kettle"], {"Kettle": "only in the second", "Iron": "only in the first"}),
        (
            [""],
            ["X", "Y"],
            {"X": "only in the second", "Y": "only in the second", compare.UNNAMED: "only in the first"},
        ),
    ],
)
def test_scenarios_are_compared_whatever_their_products_are_called(first, second, cells):
    results = {
        n: solved(tiny(*(firm("A", 1, 5, name) for name in names))) for n, names in (("1", first), ("2", second))
    }
    both = compare.with_orders_of_both(*results.values())
    hovers = {
        name: order_grid.changed_decisions(*both, ["A"], name).data[1].hovertext[0] for name in both.problem.products
    }
    assert {name: hover.split("</b>")[0].split(": ")[1] for name, hover in hovers.items()} == cells
    assert bool(compare.differing_inputs(results)) == (len(cells) > 1)
    assert "Decisions that change in 2" in report_html(results["1"], "", results)


def test_names_of_products_and_materials_and_the_currency_stay_text_in_the_report():
    formula, tags, image = AWKWARD_NAMES[:3]
    result = solved(dismantling_case(formula, tags, f"{image}<i>", currency="<i>"))
    page = report_html(result).split("</head>")[1]
    assert "<i>" not in page
    assert "&lt;/script&gt;&lt;i&gt;Shop" in page
    for chart in page.split("Plotly.newPlot(")[1:]:
        traces, end = json.JSONDecoder().raw_decode(rest := chart[chart.index("[") :])
        layout, _ = json.JSONDecoder().raw_decode(rest[rest.index("{", end) :])
        assert "<i>" not in json.dumps([traces, layout])
    assert all(title in page for title in ("What each product brings", "The largest purchases", "Dismantling replaces"))


def test_the_reports_first_page_has_the_plant_and_revenue_but_no_file_name_or_import_log():
    result = solved(tiny(firm("A", 1, 10), costs={"processing": 4}))
    result = replace(result, problem=result.problem.with_book(replace(result.problem.book, notices=("Row 7 skipped",))))
    page = report_html(result, "Leeds").split("</head>")[1]
    assert "<h1>Production plan: Leeds</h1>" in page
    assert "Revenue<b>100</b>" in page.split("</article>")[0]
    assert "Row 7" not in page
    assert "<h1>Production plan</h1>" in report_html(result, "week1.csv")


def test_a_search_that_ran_out_of_time_is_not_told_as_having_no_plan():
    timed_out = Result(sample("lot-sizing"))
    impossible = replace(timed_out, proven_infeasible=True)
    assert compare.figures_side_by_side({"a": timed_out, "b": impossible}) == [
        ["Status", "no plan in time", "no plan exists"]
    ]
    assert "may still exist" in report_html(timed_out).split("</head>")[1]


def test_the_confidence_curve_passes_through_the_profit_where_orders_are_served_in_part():
    terms = {"retailer_defaults": {"min_fill": 0.5}, "settings": {"beta": 0.8}}
    result = solved(tiny(("A", 1, (10, 100, 110)), machines=[machine(60)], **terms))
    curve = next(
        each for each in confidence.profit_confidence(result.problem, result.best).data if "On demand" in each.name
    )
    assert curve.x[curve.y.index(0.8)] == result.profit == 460


def test_a_half_is_rounded_the_same_way_in_every_figure():
    result = solved(sample("small-3x6"))
    assert result.best.earnings.profit == result.best.earnings.delivered_range.high == 14422.5
    profit, _, worst_to_best, *_ = story.key_figures(result.problem, result.best)
    assert profit.value == "14,423"
    assert worst_to_best.value[-9:] == "to 14,423"
    assert [whole(each) for each in (14422.5, -14422.5, 0.4)] == ["14,423", "−14,423", "0"]
