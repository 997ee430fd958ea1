"""Factories, plans, workbooks and scenario files: the right reading, or a clear error."""

import json
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fccpmm.core.checked import check_plan
from fccpmm.core.errors import InputError
from fccpmm.core.problem import Problem
from fccpmm.exports import workbook as workbook_export
from fccpmm.exports.formats import export
from fccpmm.files.case import read_case
from fccpmm.files.factory.flat_tables import from_tables, to_tables
from fccpmm.files.factory.toml_file import factory_toml, parse_factory
from fccpmm.files.factory.workbook import workbook_inputs
from fccpmm.files.orders import ReadOptions, read_book
from fccpmm.files.plan_json import json_object, parse_plan
from fccpmm.files.samples import FOLDER, SAMPLES, sample
from fccpmm.files.scenario import Scenario, parse_scenario, scenario_json
from fccpmm.files.source import Source
from fccpmm.files.tables.sheets import read_sheets
from fccpmm.results.notices import notices_of
from fccpmm.results.plan_data import plan_data
from fccpmm.results.result import Result
from tests.cases import AWKWARD_NAMES, awkward_case, search_here, tiny

CALENDAR = sample("calendar-4x8")
TOML = (FOLDER / "calendar-4x8" / "factory.toml").read_text()
PLANNED = search_here(awkward_case(), gap=1.0)[0]
ODD_VALUES = st.sampled_from(
    [None, True, -1, 0, 0.5, 401, 1e30, 10**400, float("nan"), "", "x", "7", [], [1], [[]], {}, {"a": 1}]
)


def factory_of(text, encoding="utf-8"):
    return parse_factory(Source("f.toml", text.encode(encoding)))


@pytest.mark.parametrize("factory", [*(sample(name).factory for name in SAMPLES), awkward_case().factory])
def test_a_factory_survives_toml_and_tables(factory):
    assert factory_of(factory_toml(factory)) == from_tables(to_tables(factory)) == factory


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_factory_in_any_encoding_letter_case_and_line_end(encoding):
    factory = factory_of(TOML.replace("Assembly", "Façonnage").upper().replace("\n", "\r\n"), encoding)
    assert factory.machines[0].name == "FAÇONNAGE"
    assert factory.changed(machines=()) == CALENDAR.factory.changed(machines=())


def test_a_guessed_code_page_gets_a_notice_and_can_be_overruled(tmp_path):
    (path := tmp_path / "f.toml").write_bytes(TOML.replace("Assembly", "Сборка").encode("cp1251"))
    orders = [FOLDER / "calendar-4x8" / "orders.csv"]
    assert "f.toml: not UTF-8" in notices_of(read_case(orders, path, ReadOptions(), {}))[0]
    assert read_case(orders, path, ReadOptions(encoding="cp1251"), {}).factory.machines[0].name == "Сборка"


def test_no_break_spaces_count_as_spaces_outside_names():
    factory = factory_of(TOML.replace(" = ", "\xa0=\xa0").replace("Assembly", "Line\xa01"))
    assert factory.price == 17
    assert factory.machines[0].name == "Line\xa01"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("rate = 0.7", "rate = 1.7", ["line 16", "returns.rate", "at most 1", "1.7"]),
        ("price = 17", 'price = "dear"', ["line 2", "must be a number", "dear"]),
        ("[storage]", "[storge]", ["line 20", "Did you mean 'storage'"]),
        ("max_delay = 2", "maxdelay = 2", ["retailers.R2.maxdelay", "Did you mean 'max_delay'"]),
        ("reprocessing = 2.5", "reprocesing = 2.5", ["line 40", "machines[2]", "Did you mean 'reprocessing'"]),
        ("product = 659", "product = 6.5", ["whole number"]),
        ("2002, 0,", "2002, -1,", ["period 4", "at least 0"]),
        ("alpha_upper = 0.95", "alpha_upper = 0.6", ["retailers.R1", "upside down"]),
        ("[retailers.R2]", "[retailers.r1]", ["used twice"]),
        ("periods = 8", "periods = 401", ["400"]),
        ("periods = 8", "periods = 8\nPeriods = 9", ["given twice"]),
        ("rate = 0.7", "rate = 0,7", ["line 16"]),
    ],
)
def test_a_faulty_factory_is_refused_with_its_place_and_cause(old, new, words):
    with pytest.raises(InputError) as refusal:
        factory_of(TOML.replace(old, new))
    assert all(word in str(refusal.value) for word in ["f.toml", *words]), refusal.value


def test_orders_factory_and_settings_must_fit_together():
    with pytest.raises(InputError, match="price is missing"):
        CALENDAR.with_factory(factory_of(TOML.replace("price = 17", "")))
    with pytest.raises(InputError, match="capacity for 8 periods, but the horizon is 9"):
        Problem(CALENDAR.book, CALENDAR.factory.changed(periods=9))
    with pytest.raises(InputError, match="α range of A is upside down"):
        tiny(("A", 1, (1, 2, 3)), retailers={"A": {"alpha_lower": 0.9}})


def test_terms_match_in_any_letter_case_and_the_unmatched_are_named():
    problem = tiny(("Café", 1, (1, 2, 3)), ("New", 1, (1, 2, 3)), retailers={" CAFÉ": {"price": 3}, "Gone": {}})
    assert list(map(problem.price, problem.book.orders)) == [3, 10]
    assert [("New" in notice, "Gone" in notice) for notice in notices_of(problem)] == [(True, False), (False, True)]


@pytest.mark.parametrize("result", [PLANNED, Result(CALENDAR.with_settings(strict_alpha=True, hurwicz=0.3))])
def test_a_workbook_reads_back_as_the_same_case_and_holds_no_formula(result, tmp_path):
    (path := tmp_path / "plan.xlsx").write_bytes(export(result, ".xlsx"))
    assert read_case([path], None, ReadOptions(), {}) == result.problem
    with zipfile.ZipFile(path) as parts:
        assert not any(b"<f>" in parts.read(name) or b"<f " in parts.read(name) for name in parts.namelist())


def test_a_plan_csv_reads_back_as_the_same_orders_and_holds_no_formula():
    data = export(PLANNED, ".csv")
    assert read_book([Source("plan.csv", data)]).book == PLANNED.problem.book
    assert b"\n=" not in data
    assert b",=" not in data


def test_the_report_shows_names_as_text():
    report = export(PLANNED, ".html").decode()
    assert AWKWARD_NAMES[1] not in report
    assert "&lt;/script&gt;&lt;i&gt;Shop&lt;/i&gt;" in report


def rewritten(sheets):
    return Source("plan.xlsx", workbook_export._write({}, sheets))


def calendar_sheets():
    return read_sheets(Source("plan.xlsx", export(Result(CALENDAR), ".xlsx")))


def test_an_edited_workbook():
    sheets = calendar_sheets()
    sheets["Factory"][2][1] = 19.5
    sheets["Retailers"].append([7, 0.25, *[""] * (len(sheets["Retailers"][0]) - 2)])
    factory = workbook_inputs(rewritten(sheets)).factory
    assert factory.price == 19.5
    assert factory.retailers["7"].min_acceptance == 0.25
    sheets["Factory"][2][1], sheets["Machines"][2][1] = "dear", "1,200"
    with pytest.raises(
        InputError, match=r"(?s)sheet Factory, row 3: price.*sheet Machines, row 3, column capacity: .1,200"
    ):
        workbook_inputs(rewritten(sheets))
    del sheets["Machines"]
    with pytest.raises(InputError, match="needs a Machines sheet"):
        workbook_inputs(rewritten(sheets))


def test_the_blank_workbook_needs_only_orders(tmp_path):
    sheets = read_sheets(Source("case.xlsx", workbook_export.blank_workbook()))
    sheets["Orders"].append(["A", 2, 1, 2, 3])
    (path := tmp_path / "case.xlsx").write_bytes(rewritten(sheets).data)
    problem = read_case([path], None, ReadOptions(), {})
    assert problem.sample_factory is True
    assert problem.horizon == 2


def spoilt(document, data):
    """A copy with one value somewhere inside replaced or removed."""
    copy = inner = json.loads(json.dumps(document))
    while True:
        key = data.draw(st.sampled_from(list(inner) if isinstance(inner, dict) else range(len(inner))))
        if not (isinstance(inner[key], dict | list) and inner[key] and data.draw(st.integers(0, 4))):
            break
        inner = inner[key]
    if data.draw(st.integers(0, 4)):
        inner[key] = data.draw(ODD_VALUES)
    else:
        del inner[key]
    return Source("file.json", json.dumps(copy).encode())


@settings(max_examples=300)
@given(st.data())
def test_a_spoilt_plan_gives_a_verdict_or_a_clear_error(data):
    source, problem = spoilt(plan_data(PLANNED.problem, PLANNED.best.plan, brief=True), data), PLANNED.problem
    with suppress(InputError):
        checked = check_plan(problem, parse_plan(json_object(source), "plan").plan_for(problem))
        assert json.dumps(checked.to_dict(), allow_nan=False)
        assert checked.violations or checked.profit == PLANNED.profit


@settings(max_examples=400)
@given(st.data())
def test_a_spoilt_scenario_opens_checked_or_gives_a_clear_error(data):
    source = spoilt(json.loads(scenario_json(Scenario("name", "note", PLANNED))), data)
    with suppress(InputError):
        scenario = parse_scenario(source)
        assert json.dumps(scenario.result.to_dict(), allow_nan=False)
        assert parse_scenario(Source("again", scenario_json(scenario).encode())) == scenario


@settings(max_examples=400)
@given(
    st.integers(0, len(TOML)),
    st.integers(0, 30),
    st.text('[]{}=."\n,-e019 a', max_size=8) | st.sampled_from(TOML.split("\n")),
)
def test_a_spoilt_factory_reads_or_gives_a_clear_error(start, length, insert):
    with suppress(InputError):
        factory = factory_of(TOML[:start] + insert + TOML[start + length :])
        assert factory_of(factory_toml(factory)) == factory


@settings(max_examples=40)
@given(st.data())
def test_a_spoilt_workbook_reads_or_gives_a_clear_error(data):
    sheets = calendar_sheets()
    for _ in range(3):
        row = data.draw(
            st.sampled_from(sheets[data.draw(st.sampled_from(["Factory", "Machines", "Retailers", "Settings"]))])
        )
        row[data.draw(st.integers(0, 2))] = data.draw(
            st.sampled_from(["", "x", -1, 0.5, True, "costs", "machines", "a.b"])
        )
    with suppress(InputError):
        factory = workbook_inputs(rewritten(sheets)).factory
        assert factory is None or from_tables(to_tables(factory)) == factory


@pytest.mark.parametrize("read", [parse_factory, json_object, parse_scenario])
@pytest.mark.parametrize(
    "data",
    [b"", b"\xff\xfe\x00", b"[" * 100_000, b"a=" + b"[" * 100_000, b"9" * 10_000, b'{"a":"\\ud800"}', b"PK\x03\x04"],
)
def test_rubbish_is_refused_by_name(read, data):
    with pytest.raises(InputError, match="rubbish"):
        read(Source("rubbish", data))


def test_a_plan_in_an_unknown_encoding_gets_advice_that_can_be_followed():
    with pytest.raises(InputError, match="Save it as UTF-8"):
        json_object(Source("plan.json", '{"retailer": "\u3001商店"}'.encode("cp932")))
