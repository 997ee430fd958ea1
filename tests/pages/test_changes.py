"""What changed against a release, the freely best plan, and the time fence."""

from tests.pages.three_weeks import FACTORY, ORDERS


def rows(page):
    return [row for table in page.app.dataframe for row in table.value.values.tolist()]


def test_a_new_file_keeps_to_the_release_with_the_freely_best_plan_one_click_away(week, upload):
    week.click("Release")
    upload(ORDERS + "C,2,10,10,10,2027-W02\n")
    week.view("What changed")
    week.sees("Against the released plan: 1 order new.")
    assert week.workspace.result.profit == 178
    week.click("Use the freely best plan")
    week.settle()
    assert week.workspace.result.profit == 190
    assert ["A", "Now declined", "8 for 2027-W02: accepted", "8 for 2027-W02: declined"] in rows(week)
    assert ["2027-W02", "Make", 8, 10, 2] in rows(week)
    week.click("Keep to the released plan")
    week.settle()
    assert week.workspace.result.profit == 178


def test_a_fence_that_leaves_no_plan_has_its_way_out_beside_it(week, upload):
    week.click("Release")
    upload(FACTORY.replace("capacity = 10", "capacity = [10, 5, 10]"), "factory.toml")
    week.view("What changed")
    week.set("Frozen periods", 3)
    week.settle()
    week.sees("the frozen runs and purchases of 2027-W02")
    week.sees("Freeze only 1 period.")
    week.click("Apply")
    week.settle()
    assert week.control("Frozen periods", "number_input").value == 1
    week.sees("1 order now declined")
