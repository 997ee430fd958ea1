import pytest


@pytest.mark.parametrize(
    ("sample", "profit"),
    [("calendar-4x8", "22,083.05"), pytest.param("paper-as-solved", "4,756", marks=pytest.mark.slow)],
)
def test_every_risk_view(sample, profit, visit):
    page = visit("Risk", sample)
    page.proves(profit)
    page.run("Trace the curve")
    page.sees("The curve is exact")
    page.view("Price of service")
    page.run("Price the service")
    page.sees("Raising coverage from 0.1 to 1")
    page.view("Stability")
    page.sees("Still valid does not mean still best")
    page.view("Stress test")
    page.sees(f"of 20,000 draws reach the promised {profit}")
    page.view("Against the simple plan")
    page.run("Make the simpler plans")
    page.sees("the plan on the delivered basis")
    page.view("λ × β map")
    page.choose("Size", "3 × 3")
    page.run("Fill the 3 × 3 map")
    assert profit[:5] in page.charts()["map"]
    page.sees("Attitude alone moves")
    page.view("Firm orders")
    page.sees("Across 9 plans of the map")


def test_every_risk_view_on_an_infeasible_case(visit):
    page = visit("Risk", "overpromised")
    page.sees("No plan exists")
    page.run("Trace the curve")
    page.sees("No setting tried here has a plan")
    for view, button, chart in (("Price of service", "Price the service", "service"), ("λ × β map", "Fill the", "map")):
        page.view(view)
        page.run(button)
        assert "infeasible" in page.charts()[chart]
    page.view("Firm orders")
    page.sees("No setting tried here has a plan")
    for view in ("Stability", "Stress test", "Against the simple plan"):
        page.view(view)
        page.sees("This view needs a plan")
