"""What do we make? The flows, the money and the tables, one tab at a time."""

from collections.abc import Callable

import streamlit as st

from fccpmm.charts import flows, machines, totals
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.text import count, joined
from fccpmm.results.bottleneck import bottleneck
from fccpmm.results.notices import SAMPLE_FACTORY_NOTICE
from fccpmm.results.result import Result
from fccpmm.ui.pages.plan import orders, pins, tables
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import bullets, chart, literal, section
from fccpmm.ui.widgets.field_labels import with_labels
from fccpmm.ui.widgets.long_work import tabbed


def notes(result: Result) -> list[str]:
    return [with_labels(notice) for notice in result.notices if notice != SAMPLE_FACTORY_NOTICE]


def draw(workspace: Workspace, result: Result, best: CheckedPlan) -> None:
    problem, plan, several = result.problem, best.plan, len(result.problem.products) > 1
    product = orders.opened(problem) or None if orders.grouping(problem)[0] == "product" else None
    materials, only = flows.materials_shown(problem, plan, product), f"{product} only." if product else ""

    comes_back = any(map(plan.total, ("collected", "stock_returned", "reprocessed", "dismantled", "disposed")))

    def say(*sentences: str) -> None:
        st.caption(literal(joined(" ", *sentences)))

    def production(_: Workspace) -> None:
        own = flows.part_of(plan, product)
        remade = f", and remake {own.total('reprocessed'):,} from returns" if own.total("reprocessed") else ""
        say(only, f"Make {count(own.total('processed'), 'new unit')}{remade}.")
        chart(flows.production(problem, plan, product), "production")
        stores = flows.stores_shown(problem, product)
        for column, store in zip(st.columns(len(stores)), stores, strict=True):
            with column:
                chart(flows.stock(problem, plan, store, product), f"stock-{store}")

    def load(_: Workspace) -> None:
        many = len(problem.factory.machines) > machines.MOST_MACHINES
        say(bottleneck(problem, plan), "These are the busiest machines; Tables has all." if many else "")
        if problem.factory.machines:
            chart(machines.load(problem, plan), "machines")

    def purchases(_: Workspace) -> None:
        say(f"The materials of {product}, with what all products use of them." if product else "", "Hover for figures.")
        chart(flows.materials(problem, plan, materials), "materials")

    def returns(_: Workspace) -> None:
        remade = f"{flows.part_of(plan, product).remade_share:.0%} of the output is remade."
        say(only, remade, "Returns that would arrive after the last period are outside the plan.")
        chart(flows.recycling(problem, plan, product), "recycling")
        if totals.loop_links(problem, plan, product):
            say(totals.loop_words(problem, plan, product))
            chart(totals.closed_loop(problem, plan, product), "loop")

    def margins(_: Workspace) -> None:
        say("A margin is revenue less the product's own costs and material. Shared costs come off the total.")
        chart(totals.by_product(problem, plan), "products")

    views: dict[str, Callable[[Workspace], object] | None] = {
        "Production": production,
        "Machines": load,
        "Materials": purchases if materials else None,
        "Returns": returns if comes_back else None,
        "Products": margins if several else None,
        "Costs": lambda _: chart(totals.revenue_to_profit(problem, best.earnings), "waterfall"),
        "Tables": lambda _: tables.view(result),
        "Pins": (lambda _: pins.view(workspace, result)) if workspace.problem.book.pins else None,
        "Notes": (lambda _: st.info(bullets(notes(result)))) if notes(result) else None,
    }
    section("What do we make?")
    tabbed(workspace, "plan", {name: view for name, view in views.items() if view})
