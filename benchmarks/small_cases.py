"""Proofs of small cases with several products, beside the plain model's."""

from collections.abc import Iterator, Sequence
from statistics import geometric_mean

from benchmarks.cases import optima_with_products
from benchmarks.measure import cold, plain_within
from fccpmm.results.story import gap_words

SECONDS = 30


def small() -> Iterator[Sequence[object]]:
    """Small cases with products: seconds to a proof, with 30 s for each"""
    yield "Case", "Revenue on", "Ours", "Plain model", "Times sooner"
    ratios = []
    for name, problem, optimum in optima_with_products():
        ours, plain = cold(seconds=SECONDS).solve(problem), plain_within(problem, SECONDS)
        assert ours.profit is not None and ours.bound is not None and ours.profit <= optimum <= ours.bound, name
        took = f"{ours.seconds:.1f}" if ours.proven else f"gap {gap_words(ours)}"
        plain_took, sooner = "no proof", ""
        if plain and plain.proven:
            # Where ours has no proof, the time limit stands for it, so the ratio is the most that it could be.
            ratios.append(plain.seconds / ours.seconds)
            plain_took, sooner = f"{plain.seconds:.1f}", f"{'' if ours.proven else 'under '}{ratios[-1]:.1f}"
        yield name, problem.settings.revenue, took, plain_took, sooner
    if ratios:
        yield "Geometric mean, where the plain model has a proof", "", "", "", f"{geometric_mean(ratios):.1f}"
