from tests.planners import proof_of, tell_the_dashboard


def test_the_help_page_follows_the_sliders_and_sets_the_paper_beside_us(visit):
    tell_the_dashboard(proof_of("paper-as-printed"))
    page = visit("Help")
    page.sees("it gets 300 to 438 units")
    page.set("Order coverage (α)", (0.3, 0.8))
    page.sees("it gets 260 to 438 units")
    page.view("Glossary")
    page.sees("| Pin | A decision of yours")
    page.view("The model")
    page.sees("Each closing stock stays within its limit")
    page.view("The paper's figures beside ours")
    page.sees("\nProfit at the opening settings | 4,756 | 4,756 | 4,707\n")
