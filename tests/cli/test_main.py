"""The command line as a script sees it: exit codes, streams, files and signals."""

import json

import pytest

import irpmodel
from irpmodel.cli import outputs
from tests.support import COMMANDS, by_hand, plan_of


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    irpmodel.write(by_hand(), "two.json")
    irpmodel.write(plan_of(("R1 R2", 25)), "tour.json")
    irpmodel.write(by_hand(distances=[[0, 1, 1], [1, 0, 1], [None, 1, 0]]), "cut.json")
    return tmp_path


def test_solve_prints_a_summary_and_writes_a_plan_that_check_accepts(cli):
    solved = cli("solve", "two.json", "--threads", 1, "-o", "plan.json")
    assert solved.code == 0
    for words in ("3,085.00", "Direct shipping", "Lower bound", "Gap", "optimal"):
        assert words in solved.out
    assert "Wrote plan.json" in solved.err
    assert cli("check", "two.json", "plan.json").code == 0
    assert cli("check", "two.json", "plan.json", "--fixed-cost", 6).code == 0


def test_json_is_the_plan_file_and_nothing_else(cli, folder):
    ran = cli("solve", "two.json", "--threads", 1, "--json", "-o", "plan.json")
    assert ran.out == (folder / "plan.json").read_text()
    assert json.loads(ran.out)["cost"] == pytest.approx(3085)


def test_check_exits_1_and_names_the_rules(cli):
    arguments = ("check", "two.json", "tour.json", "--capacity", 99, "--max-distance", 100)
    plain, as_json = cli(*arguments), cli(*arguments, "--json")
    assert (plain.code, as_json.code) == (1, 1)
    assert "above the capacity of 99" in plain.out
    rules = [(entry["route"], entry["rule"]) for entry in json.loads(as_json.out)["violations"]]
    assert rules == [(1, "capacity"), (1, "max_distance")]


def test_an_infinite_cost_is_still_json(cli):
    ran = cli("check", "cut.json", "tour.json", "--json")
    assert json.loads(ran.out, parse_constant=pytest.fail)["cost"] is None


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("", 2, "usage: irp"),
        ("solve", 2, "required: INSTANCE"),
        ("slove two.json", 2, 'there is no command "slove"; did you mean "solve"?'),
        ("solve two.json tour.json", 2, "tour.json is one argument too many"),
        ("solve two.json --time_limit 3", 2, 'did you mean "--time-limit"?'),
        ("solve two.json --capacity 1,5", 2, '"1,5" is no number'),
        ("solve two.json --capacity nan --json", 2, "vehicle.capacity is NaN"),
        ("solve two.json --gap 200%", 2, "gap is 2;"),
        ("solve two.json --method serch", 2, 'did you mean "search"?'),
        ("solve two.json --option fast", 2, "write NAME=VALUE"),
        ("solve two.json --baseline tour.json", 2, "add --report"),
        ("solve absent.json", 2, "absent.json: cannot read it"),
        ("solve tour.json", 2, "this is a plan"),
        ("solve s01-n20", 2, "write example:s01-n20"),
        ("solve example:s01-n2", 2, 'did you mean "s01-n20"?'),
        ("generate --retailers 30001", 2, "30"),
        ("examples -o copy.json", 2, "needs the NAME"),
        ("solve two.json --capacity 12 --json", 3, '"R2" needs room for 15'),
        ("solve cut.json --method direct", 1, 'cannot serve "R2"'),
    ],
)
def test_a_failure_has_its_code_and_leaves_standard_output_empty(cli, line, code, message):
    ran = cli(*line.split())
    assert (ran.code, ran.out) == (code, "")
    assert message in ran.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o absent/plan.json", "its folder does not exist"),
        ("-o .", "it is a folder"),
        ("-o two.json", "it is an input"),
        ("-o tour.json --start tour.json", "it is an input"),
        ("-o plan.pdf", ".pdf"),
        ("--report absent/page.html", "its folder does not exist"),
        ("-o both --report ./both", "-o and --report both name this file"),
    ],
)
def test_an_unwritable_output_is_reported_before_the_search(cli, monkeypatch, flags, message):
    monkeypatch.setattr(outputs, "solve_showing_progress", lambda *_: pytest.fail("it searched"))
    ran = cli("solve", "two.json", *flags.split())
    assert ran.code == 2
    assert message in ran.err


def test_generate_and_examples_write_instances(cli):
    assert (
        cli("generate", "--retailers", 3, "--seed", 4, "--capacity", 99, "-o", "a.json").code == 0
    )
    assert irpmodel.read("a.json") == irpmodel.generate(3, seed=4).with_settings(capacity=99)
    assert "s30-n200" in cli("examples").out.split()
    assert cli("examples", "s01-n20", "-o", "b.json").code == 0
    assert irpmodel.read("b.json") == irpmodel.example("s01-n20")


def test_every_command_has_help(cli):
    for name in COMMANDS:
        ran = cli(name, "--help")
        assert (ran.code, ran.out.startswith(f"usage: irp {name}")) == (0, True)
