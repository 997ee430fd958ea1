"""A product's bill as a tree, where a part is used, and the orders that a shortage of it holds up."""

import html
from collections.abc import Mapping
from fractions import Fraction

import pandas as pd
import streamlit as st

from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import Money, count, number, plain
from fccpmm.results import pegging
from fccpmm.results.bill_tree import BillLine, indented_bill, uses_of
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import data_table, lead, literal, section, text_table

MOST_LINES, MOST_SHORTAGES, TABLE_ROWS = 400, 6, 8
STYLE = """
.bill { max-height: 26rem; overflow: auto; }
.bill table.plain :is(th, td) { padding: 0 0.7rem; line-height: 1.9rem; white-space: nowrap; text-align: right; }
.bill table.plain :is(th, td):is(:nth-child(-n + 2), :last-child) { text-align: left; }
.bill th { position: sticky; top: 0; z-index: 1; backdrop-filter: blur(40px); }
.bill .made { font-weight: 600; }
.bill i { position: relative; float: left; width: 1.4rem; height: 1.9rem; }
.bill i::before, .bill i::after { position: absolute; left: 0.5rem; border: 0 solid #8A8F98; }
.bill :is(.through, .branch, .last)::before { content: ""; top: -1px; bottom: 0; border-left-width: 1px; }
.bill .last::before { bottom: 50%; }
.bill :is(.branch, .last)::after { content: ""; top: 50%; width: 0.6rem; border-top-width: 1px; }
.bill .share { display: inline-block; height: 0.7rem; margin-right: 0.4rem; background: #E69F00; }
.bill .made .share { background: #0072B2; }
"""


def _row(problem: Problem, line: BillLine, total: Fraction) -> str:
    money, share = Money(problem.factory.currency).exact, float(line.cost / total) if total else 0.0
    joints = ["" if last else "through" for last in line.last_of[:-1]]
    joints += ["last" if last else "branch" for last in line.last_of[-1:]]
    if not line.is_material:
        source, stock = (
            "Made, as above" if line.repeated else "Made",
            problem.products[line.name].opening_stock["product"],
        )
    else:
        material = problem.materials[line.name]
        wait = f", in {count(material.lead_time, 'period')}" if material.lead_time else ""
        source, stock = f"Bought{wait}", material.opening_stock
    figures = (
        source,
        number(line.per_parent),
        number(line.units),
        number(stock),
        money(line.unit_cost),
        money(line.cost),
    )
    cells = ["".join(f"<i class='{joint}'></i>" for joint in joints) + html.escape(line.name or "One unit")]
    cells += [*map(html.escape, figures), f"<span class='share' style='width: {6 * share:.2f}rem'></span>{share:.0%}"]
    return f"<tr class='{'' if line.is_material else 'made'}'>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"


def _tree(problem: Problem, name: str) -> None:
    lines, product = indented_bill(problem, name), problem.products[name]
    money, cost = Money(problem.factory.currency).exact, problem.unit_costs[name]
    sold = product.price is not None and (name in problem.book.products or name not in problem.components)
    price = f", and sells for {money(product.price or 0)}" if sold else ""
    own = product.costs["processing"]
    lead(f"{name or 'A unit'} costs {money(cost)}: {money(cost - own)} in parts and {money(own)} to make{price}.")
    titles = ("Part", "Source", "Per parent", "In one unit", "In stock", "Cost each", "Cost", "Share of the cost")
    header = "".join(f"<th>{title}</th>" for title in titles)
    rows = "".join(_row(problem, line, cost) for line in lines[:MOST_LINES])
    st.html(f"<style>{STYLE}</style><div class='bill'><table class='plain'><tr>{header}</tr>{rows}</table></div>")
    more = f" Choose a sub-assembly for the {len(lines) - MOST_LINES:,} lines left out." if lines[MOST_LINES:] else ""
    st.caption(f"A made part's cost holds its own parts. Setups, ordering and holding are left out.{more}")


def _table(rows: list[dict[str, object]]) -> None:
    data_table(pd.DataFrame(rows), 35 * (TABLE_ROWS + 1) + 3 if rows[TABLE_ROWS:] else None)


def _where_used(problem: Problem, name: str, *, is_material: bool) -> None:
    if not (uses := uses_of(problem, name, is_material=is_material)):
        section("Where it is used", "It goes into no product.")
        return
    direct = sum(each.directly is not None for each in uses)
    section("Where it is used", f"In {count(len(uses), 'product')}, {direct:,} of them directly.")
    _table(
        [
            {"Product": product, "Directly": directly and plain(directly), "Through all levels": plain(in_all)}
            for product, directly, in_all in uses
        ]
    )


def _orders(problem: Problem, lacking: Mapping[OrderKey, Fraction]) -> None:
    in_turn = sorted(lacking, key=lambda key: key.period)
    _table([{"Order": problem.order_words(key), "Units of the part": plain(lacking[key])} for key in in_turn])


def _if_it_runs_short(problem: Problem, plan: Plan, name: str, *, is_material: bool) -> None:
    received = pegging.receipts(problem, plan, name, is_material=is_material)
    if not received:
        section("If it runs short", "The plan neither has nor gets any.")
        return
    section("If it runs short", "The orders that would wait, if stock is used first in, first out.")
    words = {
        f"{f'New {problem.when(period)}' if period else 'In stock'}: {number(units)}": period
        for period, units in received.items()
    }
    with st.container(horizontal=True):
        period = words[st.selectbox("Which units", list(words), key=f"bill-receipt-{name}")]
        short = st.number_input("How many are missing", 0.0, step=1.0, value=None, placeholder="all", format="%.15g")
    units = None if short is None else Fraction(str(short))
    if lacking := pegging.held_up(problem, plan, name, period, units, is_material=is_material):
        _orders(problem, lacking)
    else:
        st.markdown("No order would wait for those units.")


def _shortages(problem: Problem, found: list[pegging.Shortage], chosen: str | None) -> None:
    def arrival(each: pegging.Shortage) -> str:
        return problem.when(each.arrives) if each.arrives <= problem.horizon else "after the last period"

    if own := next((each for each in found if each.material == chosen), None):
        section("The orders that it holds up", f"They are declined or late, and more could only come {arrival(own)}.")
        _orders(problem, own.lacking)
    elif found:
        section("Parts that hold orders up", "Too few are left for these declined or late orders. Choose one above.")
        rows = [(each.material, f"{len(each.lacking):,}", arrival(each)) for each in found[:MOST_SHORTAGES]]
        text_table(("Material", "Orders", "More could come"), rows)
        if found[MOST_SHORTAGES:]:
            st.caption(literal(f"And {count(len(found) - MOST_SHORTAGES, 'more material')}."))


def draw(problem: Problem, plan: Plan | None) -> None:
    """`plan` is one for this problem, if there is one yet."""
    products = sorted(problem.products, key=lambda name: problem.levels[name] > 0)
    choices = {name or "The product": (name, False) for name in products}
    choices |= {f"{name} (material)" if name in choices else name: (name, True) for name in problem.materials}
    name, is_material = choices[st.selectbox("Product or part", list(choices), key="bill-of", width=420)]
    if is_material:
        material, money = problem.materials[name], Money(problem.factory.currency).exact
        supplier = f" from {material.supplier}" if material.supplier else ""
        wait = f"takes {count(material.lead_time, 'period')} to come" if material.lead_time else "comes at once"
        lead(f"{name} is bought{supplier} for {money(material.cost)}, and {wait}.")
    else:
        _tree(problem, name)
    if is_material or name in problem.components:
        uses, trace = st.columns(2, gap="large")
        with uses:
            _where_used(problem, name, is_material=is_material)
        if plan:
            with trace:
                _if_it_runs_short(problem, plan, name, is_material=is_material)
    if plan:
        _shortages(problem, pegging.shortages(problem, plan), name if is_material else None)


def view(workspace: Workspace) -> None:
    result = workspace.result
    draw(workspace.problem, result.best.plan if result and result.best else None)
