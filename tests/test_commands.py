import csv
import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest

import fccpmm
from fccpmm.files.samples import FOLDER
from tests.cases import PUBLISHED, files_of
from tests.commands import command
from tests.waiting import gone, wait_until

ORDER_FILES = Path(__file__).parent / "data" / "order-files"
SMALL = files_of("small-3x6")


def test_solve_prints_the_result_json_and_check_confirms_it(tmp_path):
    risk = [
        "--lambda",
        "0.7",
        "--beta",
        "0.9",
        "--alpha-lower",
        "0.3",
        "--alpha-upper",
        "0.6",
        "--revenue",
        "delivered",
        "--hurwicz",
        "0.25",
    ]
    done = command("solve", *SMALL, *risk, "--json", "--output", tmp_path / "plan.json")
    result = json.loads(done.stdout)
    assert done.returncode == 0
    assert result == json.loads((tmp_path / "plan.json").read_text())
    assert [result[key] for key in ("format", "status", "profit", "bound", "gap")] == [
        1,
        "optimal",
        14583.57,
        14583.57,
        0,
    ]
    assert result["progress"][-1]["profit"] == result["delivered_profit"] == 14583.57
    assert set(result["costs"]) == {*fccpmm.read_factory(SMALL[2]).data()["costs"], "backlog"}
    checked = json.loads(command("check", tmp_path / "plan.json", *SMALL, "--json").stdout)
    assert checked["profit"] == 14583.57
    assert checked["violations"] == []
    assert checked["stability"] == result["stability"]
    assert command("check", tmp_path / "plan.json", *SMALL, "--alpha-lower", 1, "--alpha-upper", 1).returncode == 1


def test_check_on_the_published_plan():
    assert "keeps every rule. Its profit is 4,756" in command("check", PUBLISHED, *files_of("paper-as-solved")).stdout
    done = command("check", PUBLISHED, *files_of("paper-as-printed"), "--json")
    assert done.returncode == 1, done.stderr
    assert len(json.loads(done.stdout)["violations"]) == 5


def test_a_workbook_gives_the_same_profit_and_options_override_its_settings(tmp_path):
    book = tmp_path / "plan.xlsx"
    risk = [
        "--lambda",
        "0.6",
        "--beta",
        "0.3",
        "--alpha-lower",
        "0.4",
        "--alpha-upper",
        "0.7",
        "--revenue",
        "delivered",
    ]
    assert "24,274.10" in command("solve", *files_of("calendar-4x8"), *risk, "--output", book).stdout
    assert "24,274.10" in command("solve", book).stdout
    defaults = [
        "--lambda",
        "0.5",
        "--beta",
        "0.5",
        "--alpha-lower",
        "0.5",
        "--alpha-upper",
        "0.8",
        "--revenue",
        "demand",
    ]
    assert "22,083.05" in command("solve", book, *defaults).stdout


def test_orders_without_a_factory_run_on_the_papers(tmp_path):
    done = command("solve", ORDER_FILES / "clean.csv", "--json", "--output", tmp_path / "plan.csv")
    assert len(json.loads(done.stdout)["periods"]) == 3
    assert "the sample's" in done.stderr
    assert "Café Nord, NA and 007" in done.stderr
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text(encoding="utf-8").splitlines()))
    assert rows[1]["likely"] == "1200"
    assert rows[1]["decision"] == "rejected"
    assert rows[1]["supply"] == "0"
    assert rows[1]["late_units"] == "0"
    assert command("orders", tmp_path / "plan.csv").stdout == (ORDER_FILES / "clean.csv").read_text(encoding="utf-8")


def test_an_infeasible_case_exits_1_with_repairs():
    done = command("solve", *files_of("overpromised"), "--json")
    result = json.loads(done.stdout)
    assert done.returncode == 1, done.stderr
    assert result["status"] == "infeasible"
    assert result["profit"] is None
    assert [(each["kind"], each.get("percent")) for each in result["repairs"]] == [
        ("min_acceptance", None),
        ("capacity", 76),
    ]


def test_all_faults_come_at_once(tmp_path):
    factory = tmp_path / "factory.toml"
    factory.write_text(SMALL[2].read_text().replace("setup =", "setupp ="))
    options = ["--alpha-lower", 0.9, "--time-limit", "soon", "--output", tmp_path / "plan.pdf"]
    done = command("solve", ORDER_FILES / "three-faults.csv", "--factory", factory, *options)
    assert done.returncode == 2, done.stderr
    assert done.stdout == ""
    for words in (
        "three-faults.csv",
        "lots",
        "factory.toml, line 9",
        "Did you mean 'setup'",
        "upside down",
        "soon",
        ".xlsx",
    ):
        assert words in done.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "absent.csv"], "absent.csv"),
        (["solve", *SMALL, "--lambda", "nan"], "lambda"),
        (["solve", *SMALL, "--map", "retailer"], "ROLE=COLUMN"),
        (["solve", FOLDER / "regional-20x26" / "orders.csv", *SMALL[1:]], "horizon"),
        (["check", SMALL[0], *SMALL], "JSON"),
        (["sweep", *SMALL, "--beta", "0.5,2"], "beta"),
        (["explain", *SMALL, "--order", "R9:1"], "no such order"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(arguments, words):
    done = command(*arguments)
    assert done.returncode == 2, done.stderr
    assert done.stdout == ""
    assert words in done.stderr


def test_sweep_prints_a_row_for_each_combination():
    done = command("sweep", *SMALL, "--beta", "0.5,0.9", "--alpha-lower", "0.5,0.9")
    header, *rows = done.stdout.splitlines()
    assert header == "lambda,beta,alpha_lower,alpha_upper,status,profit,bound,delivered_profit,accepted,average_profit"
    assert rows[0].startswith("0.5,0.5,0.5,0.8,optimal,14422.5,14422.5,14422.5,")
    assert len(rows) == 2
    assert "2 combinations" in done.stderr


def test_explain_reverses_a_pinned_order():
    answer = json.loads(command("explain", *files_of("calendar-4x8"), "--order", "r4:3", "--json").stdout)
    assert answer["accepted"] is False
    assert answer["profit"] == 22083.05
    assert answer["profit_if_reversed"] != answer["profit"]
    assert any("pinned to reject" in reason for reason in answer["reasons"])


def solving_on_a_terminal():
    """The command, once it has shown a first plan."""
    screen, terminal = pty.openpty()
    words = [sys.executable, "-m", "fccpmm", "solve", *files_of("regional-20x26"), "--json", "--time-limit", "120"]
    process = subprocess.Popen(words, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"})
    os.close(terminal)
    shown = b""
    while b"Best plan so far" not in shown:
        shown += os.read(screen, 4096)
    return process, psutil.Process(process.pid).children()


def test_ctrl_c_keeps_the_best_plan():
    process, workers = solving_on_a_terminal()
    process.send_signal(signal.SIGINT)
    result = json.loads(process.communicate(timeout=100)[0])
    assert process.returncode == 0
    assert result["status"] == "feasible"
    assert workers
    assert gone(workers)


def test_no_worker_outlives_a_killed_command():
    process, workers = solving_on_a_terminal()
    process.kill()
    process.communicate()
    assert workers
    wait_until(lambda: gone(workers))


def test_the_python_interface():
    orders = fccpmm.read_orders(pd.read_csv(SMALL[0]))
    assert orders == fccpmm.read_orders(SMALL[0])
    factory = fccpmm.read_factory(SMALL[2])
    result = fccpmm.solve(orders, factory, beta=0.5)
    tables = result.tables()
    assert result.profit == fccpmm.check(result, orders, factory).profit == 14422.5
    assert (
        tables["orders"]["supply"].sum()
        == tables["deliveries"]["quantity"].sum()
        == tables["periods"]["delivered"].sum()
    )
    with pytest.raises(fccpmm.InputError, match="Did you mean 'beta'"):
        fccpmm.solve(orders, factory, betta=0.5)


def test_importing_the_package_loads_neither_streamlit_nor_a_solver():
    probe = "import sys, fccpmm; print(sorted({'streamlit', 'pyomo', 'highspy'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "[]"


@pytest.mark.parametrize(("name", "words"), [("absent/plan.csv", "folder does not exist"), ("old.csv", "is a folder")])
def test_an_output_that_cannot_be_written_is_refused_before_the_solve(name, words, tmp_path):
    (tmp_path / "old.csv").mkdir()
    done = command("solve", *SMALL, "--output", tmp_path / name)
    assert done.returncode == 2, done.stderr
    assert done.stdout == ""
    assert words in done.stderr


def test_a_real_process_writes_utf8_without_a_mark_whatever_the_pipes_encoding(tmp_path):
    words = [sys.executable, "-m", "fccpmm", "orders", ORDER_FILES / "clean.csv"]
    printed = subprocess.check_output(words, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert printed.splitlines() == (ORDER_FILES / "clean.csv").read_bytes().splitlines()
    command("solve", *SMALL, "--output", tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_bytes().startswith(b"retailer,")


def test_a_name_that_looks_like_a_workbooks_own_markup_reads_back(tmp_path):
    (orders := tmp_path / "orders.csv").write_text("retailer,period,low,likely,high\n<r>A & B</r>,1,10,20,30\n")
    command("solve", orders, "--output", tmp_path / "plan.xlsx")
    assert "<r>A & B</r>,1,10,20,30" in command("orders", tmp_path / "plan.xlsx").stdout
