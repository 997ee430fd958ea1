"""Which export goes with which file ending."""

import json

from fccpmm.core.problem import Problem
from fccpmm.exports.lists import lists_zip
from fccpmm.exports.table_rows import table_csv
from fccpmm.files.factory.toml_file import factory_toml
from fccpmm.results.result import Result

SUFFIXES = (".json", ".csv", ".xlsx", ".html", ".zip")


def result_json(result: Result) -> str:
    return json.dumps(result.to_dict(), indent=1, ensure_ascii=False)


def case_file(problem: Problem, suffix: str) -> bytes:
    """The factory as TOML, or the whole case as a workbook."""
    if suffix == ".toml":
        return factory_toml(problem.factory).encode()
    from fccpmm.exports.workbook import case_workbook  # noqa: PLC0415 - XlsxWriter is slow to load

    return case_workbook(problem)


def export(result: Result, suffix: str) -> bytes | None:
    """None for the lists of a result without a plan, which would have no decisions to list."""
    # Plotly and XlsxWriter are slow to load, and most commands need neither.
    if suffix == ".xlsx":
        from fccpmm.exports.workbook import plan_workbook  # noqa: PLC0415

        return plan_workbook(result)
    if suffix == ".html":
        from fccpmm.exports.report import report_html  # noqa: PLC0415

        return report_html(result).encode()
    if suffix == ".zip":
        return lists_zip(result.tables()) if result.best else None
    if suffix == ".csv":
        return table_csv(result.tables()["orders"]) if result.best else None
    return f"{result_json(result)}\n".encode()
