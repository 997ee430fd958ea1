import pytest


@pytest.fixture
def uploaded(page, tmp_path):
    (orders := tmp_path / "mine.csv").write_text("retailer,period,low,likely,high\nA,1,2000,2000,2000\n")
    page.upload("Upload orders", orders)
    page.sees("One more step")
    return page


def test_one_click_gives_a_plan_that_is_marked_until_its_figures_are_changed(uploaded):
    uploaded.click("Plan with these figures")
    uploaded.proves("8,000")  # 2,000 × (10 − 6)
    uploaded.sees("only a guide: price, unit cost")
    uploaded.go("Factory")
    uploaded.set("Price (per unit)", 11)
    uploaded.sees("only a guide: unit cost")
    uploaded.click("They are right")
    assert "only a guide" not in uploaded.text


def test_a_figure_that_cannot_be_is_refused_and_the_step_stays(uploaded):
    uploaded.choose("Do products come back", "Yes")
    uploaded.edit("starter", 0, return_rate=15)
    uploaded.click("Plan with these figures")
    uploaded.sees("“Return rate” must be at most 1")
    uploaded.edit("starter", 0, return_rate=0, price=20)
    uploaded.click("Plan with these figures")
    uploaded.proves("28,000")
    assert uploaded.workspace.case.own_factory


@pytest.mark.parametrize(("answer", "rate"), [(None, 0), ("Yes", 0.1)])
def test_nothing_comes_back_unless_the_planner_says_so(uploaded, answer, rate):
    if answer:
        uploaded.choose("Do products come back", answer)
    uploaded.click("Plan with these figures")
    assert float(uploaded.workspace.problem.factory.returns.rate) == rate
    assert ("return rate" in uploaded.text) == bool(rate)
    assert uploaded.workspace.case.own_factory == bool(rate)


def test_it_can_be_skipped_and_called_back(uploaded):
    uploaded.click("Use the sample's factory")
    assert "One more step" not in uploaded.text
    uploaded.click("Size one to my orders")
    uploaded.sees("One more step")
