from tests.planners import proof_of, tell_the_dashboard


def test_the_method_page_follows_the_sliders_and_sets_the_paper_beside_us(visit):
    tell_the_dashboard(proof_of("paper-as-printed"))
    page = visit("Method")
    page.sees("it gets 300 to 438 units")
    page.settle()
    page.sees("\nProfit at λ = β = 0.5 | 4,756 | 4,756 | 4,707\n")
    page.set("Order coverage (α)", (0.3, 0.8))
    page.sees("it gets 260 to 438 units")
