"""Prints the tables of docs/performance.md. Name parts to run only those:
python -m benchmarks.run paper large

The published cases are not shipped. Name their folder to run them too: python -m benchmarks.run --published FOLDER
Nor are a real plant's exports: python -m benchmarks.run plant --plant ORDERS TABLE...
"""

import argparse
import csv
import json
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial, update_wrapper
from pathlib import Path
from statistics import geometric_mean

from benchmarks.cases import SYNTHETIC, case_in, first_retailers, known_optima, magnified, repeated
from benchmarks.measure import PROOF_SECONDS, cold, commercial_seconds, plain_within, run_command
from benchmarks.plain import PlainModel, PlainResult
from benchmarks.replanning import replanning
from benchmarks.small_cases import small
from benchmarks.views import views
from fccpmm.analysis.sweep import risk_map
from fccpmm.core.problem import Problem
from fccpmm.core.text import whole
from fccpmm.files.case import Tables, read_case
from fccpmm.files.orders import ReadOptions
from fccpmm.files.samples import sample
from fccpmm.results.result import Result
from fccpmm.results.story import gap_words

Rows = Iterator[Sequence[object]]


def _plain_words(plain: PlainResult | None) -> str:
    if plain is None or plain.profit is None:
        return "overran, and was ended" if plain is None else "no plan"
    return f"{whole(plain.profit)}, proven in {plain.seconds:.1f} s" if plain.proven else whole(plain.profit)


def paper() -> Rows:
    """The paper's cases: geometric means over the feasible rows"""
    times: dict[str, list[float]] = {}
    for name, (problem, optimum) in known_optima().items():
        if name.startswith("paper") and optimum is not None:
            plain, ours = PlainModel(problem).solve(PROOF_SECONDS), cold().solve(problem)
            assert ours.status == "optimal" and ours.profit == round(plain.profit or 0, 2) == optimum, name
            near = next(step for step in ours.progress if step.profit >= optimum - 0.005 * abs(optimum))
            row = {
                "Plain model: proof": plain.seconds,
                "Ours: model built": ours.build_seconds,
                "Ours: first checked plan": ours.progress[0].seconds,
                "Ours: within 0.5% of the optimum": near.seconds,
                "Ours: proof": ours.seconds,
                "Ours: proof, on any plan that ties": cold(repeatable=False).solve(problem).seconds,
            }
            row |= {f"{solver} on the plain model: proof": took for solver, took in commercial_seconds(problem).items()}
            for measure, seconds in row.items():
                times.setdefault(measure, []).append(seconds)
    yield "Measure", "Seconds", "Slowest row", "Times sooner than the plain proof"
    baseline = geometric_mean(times["Plain model: proof"])
    for measure, each in times.items():
        yield measure, f"{geometric_mean(each):.2f}", f"{max(each):.2f}", f"{baseline / geometric_mean(each):.1f}"


def _beside_plain(cases: Mapping[str, tuple[Problem, int]]) -> Iterator[tuple[str, Problem, int, str]]:
    """Each case with what the plain model made of it. That takes one core, so two run at a time, before any of ours."""
    with ThreadPoolExecutor(2) as threads:
        plain = list(threads.map(lambda case: _plain_words(plain_within(*case)), cases.values()))
    return ((name, *case, words) for (name, case), words in zip(cases.items(), plain, strict=True))


def large() -> Rows:
    """Large cases, through the command line"""
    yield "Case", "Limit (s)", "Wall clock (s)", "First plan", "Profit", "Gap", "Peak memory (MB)", "Plain model"
    cases = {name: (sample(name), seconds) for name, seconds in (("regional-20x26", 10), ("national-200x52", 30))}
    cases["appliances"] = sample("appliances"), 10
    limits = dict.fromkeys(("levels-20x12x26", "range-40x30x26", "range-120x30x26"), 60)
    cases |= {name: (case_in(SYNTHETIC / name), seconds) for name, seconds in limits.items()}
    cases["range-120x30x26 × 4"] = repeated(cases["range-120x30x26"][0], 4), 120
    cases |= {
        name: (case_in(SYNTHETIC / name), 15) for name in ("daily-10x365", "two-years-3x104", "dear-setups-12x52")
    }
    cases["paper-as-printed × 100,000"] = magnified(sample("paper-as-printed"), 100_000), 20
    for name, problem, seconds, plain in _beside_plain(cases):
        run = run_command(problem, seconds)
        ours = json.loads(run.output)
        first = "{seconds:.1f} s: {profit:,.0f}".format(**ours["progress"][0])
        figures = whole(ours["profit"]), f"{100 * ours['gap']:.2g}%", whole(run.peak_megabytes)
        yield name, seconds, f"{run.seconds:.1f}", first, *figures, plain


def published(folder: Path) -> Rows:
    """Published lot-sizing cases: 30 s for those with a known optimum, and 60 s for those with a best known plan"""
    yield "Case", "Reference", "First plan", "Ours", "Short by", "Proof (s)", "Plain model"
    for file, seconds in (("published.csv", 30), ("best-known.csv", 60)):
        rows = csv.DictReader((folder / file).read_text(encoding="utf-8").splitlines())
        known = {row["case"]: float(row["profit"]) for row in rows}
        for name, problem, _, plain in _beside_plain({name: (case_in(folder / name), seconds) for name in known}):
            ours, first = (result := cold(seconds=seconds).solve(problem)).profit or 0, result.progress[0]
            assert result.bound is not None and known[name] <= result.bound, name
            assert ours <= known[name] or file != "published.csv", name
            proof = f"{result.seconds:.1f}" if result.proven else f"gap {gap_words(result)}"
            short = f"{(known[name] - ours) / abs(known[name]):.3%}"
            yield (
                name,
                whole(known[name]),
                f"{first.seconds:.1f} s: {whole(first.profit)}",
                whole(ours),
                short,
                proof,
                plain,
            )


def plant(files: list[Path]) -> Rows:
    """A plant from its exports, planned by the week, with 60 s"""
    orders, *tables = files
    started = time.perf_counter()
    problem = read_case([orders], None, ReadOptions(bucket="week"), {}, Tables(tables))
    reading, result = time.perf_counter() - started, cold(seconds=60).solve(problem)
    first = result.progress[0]
    yield "Products", "Materials", "Orders", "Reading (s)", "First plan", "Profit", "Gap"
    sizes = (whole(len(each)) for each in (problem.products, problem.materials, problem.book.orders))
    yield (
        *sizes,
        f"{reading:.1f}",
        f"{first.seconds:.1f} s: {whole(first.profit)}",
        whole(result.profit or 0),
        gap_words(result),
    )


def growth() -> Rows:
    """Growth: the first retailers of national-200x52, with the factory in proportion, searched to a 1% gap"""
    yield "Retailers", "Orders", "Model built (s)", "First plan (s)", "Finished (s)", "Gap"
    for retailers in (20, 50, 100, 200):
        problem = first_retailers(sample("national-200x52"), retailers)
        result = cold(seconds=60, gap=0.01).solve(problem)
        seconds = (f"{each:.1f}" for each in (result.build_seconds, result.progress[0].seconds, result.seconds))
        yield retailers, whole(len(problem.book.orders)), *seconds, gap_words(result)


def risk() -> Rows:
    """A 5 × 5 map of λ and β on paper-as-printed"""
    problems, started = risk_map(sample("paper-as-printed"), 5), time.perf_counter()
    cells = dict(cold().each(problems))
    ours, plain = time.perf_counter() - started, 0.0
    for point, problem in problems.items():
        single, cell = PlainModel(problem).solve(PROOF_SECONDS), cells[point]
        assert isinstance(cell, Result) and cell.proven and abs((cell.profit or 0) - (single.profit or 0)) < 0.011
        plain += single.seconds
    yield "Ours (s)", "25 plain solves (s)", "Times sooner"
    yield f"{ours:.1f}", f"{plain:.1f}", f"{plain / ours:.1f}"


def _rows_from(script: str) -> Rows:
    yield from json.loads(subprocess.check_output([sys.executable, "-m", f"tests.browser.{script}"], text=True))


def browser() -> Rows:
    """From a slider move to the new figure in Chromium"""
    return _rows_from("latency")


def crowd() -> Rows:
    """Visitors who open a fresh server at once: the wait for a first figure"""
    return _rows_from("crowd")


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--published", type=Path, metavar="FOLDER", help="published.csv, best-known.csv and the cases")
    parser.add_argument("--plant", type=Path, nargs="+", metavar="FILE", help="an order file, and a factory's tables")
    given = parser.parse_args()
    parts: dict[str, Callable[[], Rows]] = {
        part.__name__: part for part in (paper, small, large, growth, risk, views, replanning, browser, crowd)
    }
    if given.published:
        parts["published"] = update_wrapper(partial(published, given.published), published)
    if given.plant:
        parts["plant"] = update_wrapper(partial(plant, given.plant), plant)
    warm_up = {beta: sample("lot-sizing").with_settings(beta=beta) for beta in (0.1, 0.2, 0.3, 0.4)}
    dict(cold().each(warm_up))
    for name in given.parts or parts:
        header, *rows = parts[name]()
        print(f"\n### {parts[name].__doc__}\n")
        for row in (header, ["---"] * len(header), *rows):
            print(f"| {' | '.join(map(str, row))} |", flush=True)


if __name__ == "__main__":
    main()
