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
    uploaded.edit("starter", 0, return_rate=15)
    uploaded.click("Plan with these figures")
    uploaded.sees("return_rate must be at most 1")
    uploaded.edit("starter", 0, return_rate=0, price=20)
    uploaded.click("Plan with these figures")
    uploaded.proves("28,000")
    assert uploaded.workspace.case.own_factory


def test_it_can_be_skipped_and_called_back(uploaded):
    uploaded.click("Use the sample's factory")
    assert "One more step" not in uploaded.text
    uploaded.click("Size one to my orders")
    uploaded.sees("One more step")
