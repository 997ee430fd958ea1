"""What the commands print, and how they are interrupted."""

import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import click

from fccpmm.core.earnings import COST_TITLES
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import count, joined, listing
from fccpmm.results import story
from fccpmm.results.bottleneck import bottleneck
from fccpmm.results.plan_data import products_listed
from fccpmm.results.result import Result

MOST_LISTED = 25


def tell(lines: Iterable[str], prefix: str = "Notice") -> None:
    for line in lines:
        click.echo(f"{prefix}: {line}", err=True)


@contextmanager
def stop_on_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C ends the search and keeps its best plan; a second ends the command."""
    stop, previous = threading.Event(), signal.getsignal(signal.SIGINT)

    def interrupt(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, previous)

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def status_line(first: str) -> Iterator[Callable[[str], None]]:
    """A line of progress that rewrites itself, on a terminal only."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console  # noqa: PLC0415 - slow to load, and scripts never need it

    with Console(stderr=True).status(first) as status:
        yield status.update


def progress_words(result: Result) -> str:
    if result.profit is None:
        return "Searching for a first plan…"
    profit = story.money_of(result.problem)(result.profit)
    return f"Best plan so far {profit}, {story.nearness(result)}. Ctrl-C stops and keeps it."


def _products(problem: Problem, plan: Plan) -> list[str]:
    found = sorted(products_listed(problem, plan).items(), key=lambda item: -item[1].margin)
    if not found:
        return []
    lines = ["", f"{'Product':<36}{'Served':>8}{'Margin':>16}"]
    for name, each in found[:MOST_LISTED]:
        served = "–" if each.served_share is None else f"{each.served_share:.0%}"
        lines.append(f"{name:<36}{served:>8}{story.money_of(problem)(each.margin):>16}")
    if (more := len(found) - MOST_LISTED) > 0:
        lines.append(f"… and {count(more, 'more product')}.")
    return lines


def summary(result: Result) -> str:
    problem, best, lines = result.problem, result.best, [story.headline(result)]
    if best is None:
        lines += result.causes
        if result.repairs:
            lines += ["Any one of these gives a plan:", *(f"  - {each.sentence(problem)}" for each in result.repairs)]
        return "\n".join(lines)
    money = story.money_of(problem).exact
    lines += [
        story.AVERAGE_ASSUMPTION,
        story.proof(result),
        *filter(None, [story.shortfall_warning(problem, best)]),
        "",
    ]
    figures = {figure.label: figure.value for figure in story.key_figures(problem, best, exact=True)}
    figures |= {"": "", "Revenue": money(best.earnings.revenue)}
    figures |= {f"  {COST_TITLES[name]}": money(-cost) for name, cost in best.earnings.costs.items() if cost}
    lines += [f"{label:<36}{value:>28}".rstrip() for label, value in figures.items()]
    lines += _products(problem, best.plan)
    lines += ["", bottleneck(problem, best.plan)]
    for name, orders in list(problem.book.firm.by_retailer.items())[:MOST_LISTED]:
        declined = [
            joined(" in ", problem.spoken_name(order.product), problem.labels[order.period])
            for order in orders
            if not best.plan.by_key[order.key].accepted
        ]
        lines.append(
            f"{name}: "
            + (f"decline {count(len(declined), 'order')} ({listing(declined)})" if declined else "accept all")
        )
    if (more := len(problem.book.firm.by_retailer) - MOST_LISTED) > 0:
        lines.append(f"… and {count(more, 'more retailer')}: --output plan.csv lists every order.")
    return "\n".join([*lines, "", f"Settings: {story.attitude(problem.settings)}."])
