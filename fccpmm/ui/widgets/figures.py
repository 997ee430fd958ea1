"""Pieces for showing a plan, which several pages share."""

from collections.abc import Iterable

import streamlit as st

from fccpmm.core.orders import OrderKey
from fccpmm.core.problem import Problem
from fccpmm.results.story import KeyFigure
from fccpmm.ui.widgets.basics import literal


def figure_row(figures: Iterable[KeyFigure], key: str | None = None) -> None:
    with st.container(horizontal=True, key=key):
        for label, value, meaning, change in figures:
            # Streamlit tells a fall by a leading hyphen, which must therefore stay unescaped.
            delta = change and change[0].replace("−", "-") + literal(change[1:])
            st.metric(
                label, literal(value), delta, help=meaning or None, border=True, width="content", height="stretch"
            )


def order_title(problem: Problem, key: OrderKey) -> str:
    """By its references where it has any, as its retailer would know it."""
    return problem.order_words(key) if problem.lines(key) else problem.order_name(key)


def product_on_show(problem: Problem, key: str) -> str | None:
    """The product chosen here, or None for all. With only one there is nothing to choose."""
    if len(problem.products) == 1:
        return None
    everything = f"All {len(problem.products):,} products"
    names: list[str] = ["", *problem.products]
    chosen = st.selectbox(
        "Product", names, format_func=lambda name: name or everything, key=f"{key}-product", width=320
    )
    return chosen or None
