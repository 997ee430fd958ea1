"""The terms of a Pyomo expression. The rules are nearly all plain sums, which are far quicker to read directly."""

from typing import Any

from pyomo.core.base.var import VarData
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression, NegationExpression, SumExpression
from pyomo.repn.standard_repn import generate_standard_repn


def add_terms(expression: Any, factor: float, terms: dict[int, float]) -> float:
    """Add `factor` times each variable's coefficient to `terms`, under its id. Returns as many times the constant."""
    kind, constant = type(expression), 0.0
    for part in expression.args if kind is LinearExpression or kind is SumExpression else (expression,):
        kind = type(part)
        if kind is VarData:
            terms[id(part)] = terms.get(id(part), 0) + factor
        elif kind is MonomialTermExpression:
            coefficient, variable = part.args
            terms[id(variable)] = terms.get(id(variable), 0) + factor * coefficient
        elif kind is int or kind is float:
            constant += factor * part
        elif kind is LinearExpression or kind is SumExpression:
            constant += add_terms(part, factor, terms)
        elif kind is NegationExpression:
            constant += add_terms(part.args[0], -factor, terms)
        else:
            linear = generate_standard_repn(part, quadratic=False)
            assert linear.is_linear()
            for variable, coefficient in zip(linear.linear_vars, linear.linear_coefs, strict=True):
                terms[id(variable)] = terms.get(id(variable), 0) + factor * coefficient
            constant += factor * linear.constant
    return constant
