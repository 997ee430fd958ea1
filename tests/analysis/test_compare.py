from fccpmm.analysis import compare
from fccpmm.charts import order_grid
from fccpmm.files.samples import SAMPLES, sample
from fccpmm.results.result import Result
from tests.cases import machine, search_here, tiny


def test_inputs_that_differ_are_named_as_on_the_pages():
    order = ("A", 1, (1, 2, 3))
    first = tiny(order, machines=[machine(10)])
    second = tiny(
        order, machines=[machine(12)], costs={"processing": 4}, retailers={"A": {"price": 9}}, settings={"lambda": 0.8}
    )
    assert compare.differing_inputs({"first": Result(first), "second": Result(second)}) == [
        ["Optimism (λ)", "0.5", "0.8"],
        ["Making new (cost)", "0", "4"],
        ["Capacity, machine M", "10", "12"],
        ["Own price, retailer A", "–", "9"],
    ]


def test_no_two_inputs_share_a_name():
    titles = [row[0] for row in compare.differing_inputs({name: Result(sample(name)) for name in SAMPLES})]
    assert len(set(titles)) == len(titles) > 100


def test_the_heatmap_of_changes_has_the_orders_of_both_scenarios():
    first = tiny(("Both", 1, (5, 5, 5)), ("Gone", 3, (5, 5, 5)))
    second = tiny(("Both", 1, (5, 5, 5), "reject"), ("New", 2, (5, 5, 5)), periods=2)
    both = compare.with_orders_of_both(search_here(first)[0], search_here(second)[0])
    chart = order_grid.changed_decisions(*both, list(both.problem.book.by_retailer))
    assert [hover.split("</b>")[0] for hover in chart.data[1].hovertext] == [
        "<b>Both, period 1: now declined",
        "<b>New, period 2: only in the second",
        "<b>Gone, period 3: only in the first",
    ]
