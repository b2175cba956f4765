import csv
import json
import shutil
from statistics import fmean

import pytest

import irpmodel
from irpmodel.study.cases import SCENARIOS, paper_cases
from irpmodel.study.runner import run_study
from irpmodel.study.tasks import RunTask
from tests.support import AWKWARD, OPTIMA, awkward

pytestmark = pytest.mark.usefixtures("in_process")

SMALL = {"methods": ["sweep", "ils1"], "scenarios": [1, 26], "draws": 2}
QUICK = {"bound_time": 0, "workers": 1}


def rows_of(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_scenarios_are_table_2():
    assert len(SCENARIOS) == 30
    assert SCENARIOS[1] == (1, 20, "high", "high")
    assert SCENARIOS[9] == (9, 150, "high", "low")
    assert SCENARIOS[13] == (13, 100, "medium", "high")
    assert SCENARIOS[30] == (30, 200, "low", "low")
    cases = paper_cases([1, 6], None)
    assert len({case.instance.retailers[0].x for case in cases}) == 10


def test_rows_plans_and_tables_agree_with_solve(tmp_path):
    study = run_study(tmp_path, **SMALL, seeds=[0, 5], **QUICK)
    rows = rows_of(tmp_path / "runs.csv")
    assert len(rows) == len(study.runs) == 16
    for row in rows:
        instance = irpmodel.read(tmp_path / "instances" / f"{row['instance']}.json")
        plan = irpmodel.read_plan(
            tmp_path / "plans" / "{instance}.{method}.{seed}.json".format(**row)
        )
        assert irpmodel.evaluate(instance, plan).cost == float(row["cost"])
        assert irpmodel.solve(instance, row["method"]).cost == float(row["cost"])

    instances = [irpmodel.generate(20, "low", "low", seed) for seed in (26_001, 26_002)]
    sweep, ils1, direct = (
        fmean(irpmodel.solve(instance, method).cost for instance in instances)
        for method in ("sweep", "ils1", "direct")
    )
    _, costs, savings, _ = study.tables
    assert costs.rows[1][:4] == ["26", "20", f"{sweep / 1000:.1f}", f"{ils1 / 1000:.1f}"]
    assert costs.rows[1][-1] == f"{direct / 1000:.1f}"
    saving = f"{100 * (1 - min(sweep, ils1) / direct):.1f}"
    assert savings.rows[1] == ["low", "low", saving, saving]
    best = f"{min(sweep, ils1) / 1000:.1f}"
    assert f"**{best}**" in (tmp_path / "tables.md").read_text()
    assert rf"\textbf{{{best}}}" in (tmp_path / "tables.tex").read_text()


def test_a_torn_line_is_run_again_and_nothing_else(tmp_path, in_process):
    first = run_study(tmp_path, **SMALL, **QUICK)
    file = tmp_path / "runs.csv"
    file.write_bytes(file.read_bytes()[:-9])
    in_process.clear()
    second = run_study(tmp_path, **SMALL, **QUICK)
    assert [task.key for task in in_process] == [("s26-n20-2", "ils1", 0)]
    assert [run.cost for run in second.runs] == [run.cost for run in first.runs]
    assert len(rows_of(file)) == 8


def test_a_study_grows_and_its_tables_show_what_was_asked_for(tmp_path, in_process):
    run_study(tmp_path, **SMALL, **QUICK)
    in_process.clear()
    study = run_study(tmp_path, ["ils1", "ils2"], scenarios=[1], draws=2, **QUICK)
    assert [task.configuration.name for task in in_process] == ["ils2", "ils2"]
    assert study.tables[0].header == ["k", "N", "ils1", "ils2"]
    assert len(rows_of(tmp_path / "runs.csv")) == 10


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time_limit": 5}, 'ran ils3 with "time_limit" at the default, and now it is 5'),
        ({"iterations": 5}, '"iterations" at the default'),
        ({"options": {}}, '"stops_per_route" at 8, and now it is the default'),
        ({"settings": {"capacity": 200}}, 'instance "s01-n20-1" with other data'),
    ],
)
def test_other_settings_are_refused(tmp_path, change, message):
    arguments = {"scenarios": [1], "draws": 1, "options": {"ils3": {"stops_per_route": 8}}} | QUICK
    run_study(tmp_path, ["ils3"], **arguments)
    before = {file: file.read_bytes() for file in tmp_path.glob("*.*")}
    with pytest.raises(irpmodel.InputError, match=message):
        run_study(tmp_path, ["ils3"], **arguments | change)
    assert {file: file.read_bytes() for file in tmp_path.glob("*.*")} == before
    run_study(tmp_path, ["ils3"], **arguments | {"options": {"ils3": {"stops_per_route": "8.0"}}})


def test_failures_are_rows_and_can_be_retried(tmp_path, in_process):
    instances = {
        "far": awkward("too-far-alone"),
        "none": awkward("plain").with_settings(capacity=1),
        "plain": awkward("plain"),
    }
    notices = []
    arguments = {"methods": ["direct", "sweep"], "instances": instances} | QUICK
    study = run_study(tmp_path, **arguments, on_notice=notices.append)
    failed = [run.key[:2] for run in study.runs if run.status == "failed"]
    assert failed == [("far", "direct"), ("none", "direct"), ("none", "sweep")]
    assert "direct shipping cannot serve" in notices[0]
    assert study.tables[1].rows[0][2] == "-"
    assert study.tables[3].rows[-1][2].endswith("*")
    in_process.clear()
    run_study(tmp_path, **arguments)
    assert in_process == []
    run_study(tmp_path, **arguments, retry_failed=True)
    assert [task.key[:2] for task in in_process if isinstance(task, RunTask)] == failed
    assert len(rows_of(tmp_path / "runs.csv")) == 6


def test_a_bug_in_one_method_does_not_end_the_study(tmp_path, monkeypatch):
    monkeypatch.setattr("irpmodel.solver.methods.paper.run_ils1", lambda job: 1 / 0)
    study = run_study(tmp_path, **SMALL, **QUICK)
    assert {(run.method, run.error) for run in study.runs} == {
        ("sweep", None),
        ("ils1", "ZeroDivisionError: division by zero"),
    }


def test_gaps_are_against_a_bound_computed_once(tmp_path, in_process):
    arguments = {"instances": {"plain": awkward("plain")}, "seeds": [0, 1], "workers": 1}
    run_study(tmp_path, ["direct", "sweep"], **arguments, bound_time=0)
    in_process.clear()
    run_study(tmp_path, ["direct", "sweep"], **arguments, bound_time=5)
    assert len(in_process) == 1
    for row in rows_of(tmp_path / "gaps.csv"):
        cost, bound = float(row["cost"]), float(row["lower_bound"])
        assert 0.97 * OPTIMA["plain"] <= bound <= OPTIMA["plain"] * (1 + 1e-7)
        assert float(row["gap"]) == pytest.approx(1 - bound / cost)


def test_names_stay_text(tmp_path):
    name = '=1+1, "a" | <b>_50%'
    for _ in range(2):
        run_study(tmp_path, ["sweep"], instances={name: awkward("plain")}, **QUICK)
    assert [row["instance"] for row in rows_of(tmp_path / "runs.csv")] == [f"'{name}"]
    assert r"\| \<b\>\_50%" in (tmp_path / "tables.md").read_text()
    assert r"\textbar{} \textless{}b\textgreater{}\_50\%" in (tmp_path / "tables.tex").read_text()


def test_ctrl_c_keeps_what_is_done(tmp_path):
    def press(progress):
        if progress.done == 3:
            raise KeyboardInterrupt

    study = run_study(tmp_path, **SMALL, **QUICK, callback=press)
    assert study.interrupted
    assert len(study.runs) == len(rows_of(tmp_path / "runs.csv")) == 3


def test_a_method_that_has_no_row_yet_may_change_its_settings(tmp_path):
    def press(progress):
        raise KeyboardInterrupt

    run_study(tmp_path, **SMALL, **QUICK, callback=press)
    assert len(run_study(tmp_path, **SMALL, **QUICK, iterations=2).runs) == 8


def test_two_studies_cannot_share_a_folder(tmp_path):
    def start_another(progress):
        run_study(tmp_path, **SMALL, **QUICK)

    with pytest.raises(irpmodel.InputError, match="a study is running in it"):
        run_study(tmp_path, **SMALL, **QUICK, callback=start_another)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda lines: [*lines, lines[1]], "line 10: .* stands twice"),
        (lambda lines: [*lines, "a,b"], "line 10: there are 2 cells"),
        (lambda lines: [lines[0], lines[1].replace("feasible", "x")], "line 2: status"),
        (lambda lines: [line.replace(",", ";") for line in lines], "line 1: the columns"),
    ],
)
def test_a_damaged_file_is_named_and_left_alone(tmp_path, damage, message):
    run_study(tmp_path, **SMALL, **QUICK)
    file = tmp_path / "runs.csv"
    file.write_text(text := "\n".join(damage(file.read_text().splitlines())) + "\n")
    with pytest.raises(irpmodel.InputError, match=f"runs.csv: {message}"):
        run_study(tmp_path, **SMALL, **QUICK)
    assert file.read_text() == text


def test_the_command_takes_a_folder_of_instances(tmp_path, cli):
    (mine := tmp_path / "mine").mkdir()
    for name in ("plain", "one-way-streets"):
        shutil.copy(AWKWARD / f"{name}.json", mine)
    flags = ["--instances", mine, "--methods", "hga", "--seeds", "1-2", "--bound-time", 0]
    flags += ["--option", "hga.iterations=3", "--workers", 1]
    ran = cli("study", "-o", tmp_path / "out", *flags, "--json")
    runs = json.loads(ran.out)["runs"]
    assert (ran.code, "6 of 6" in ran.err) == (0, True)
    assert [(run["instance"], run["seed"], run["iterations"]) for run in runs] == [
        (name, seed, 3) for name in ("one-way-streets", "plain") for seed in (1, 2)
    ]
    assert "Table 6" in cli("study", "-o", tmp_path / "out", *flags).out
    refused = cli("study", "-o", mine, *flags)
    assert (refused.code, "choose a new or empty folder" in refused.err) == (2, True)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--scenarios 31", "30 or less"),
        ("--scenarios 5-1", "rising range"),
        ("--draws 0", "1 or more"),
        ("--scenarios 1 --seeds 0-99999", "the limit is 1,000,000"),
        ("--methods swep", 'did you mean "sweep"'),
        ("--option hga.mutation=2", "options of hga: mutation"),
        ("--option mutation=0.2", "METHOD.NAME=VALUE"),
        ("--option search.time_limit=1", "not among the methods"),
        ("--time-limit -1", "0 or more"),
        ("--bound-time nan", "finite"),
        ("--workers 0", "1 or more"),
        ("--workers 2 --scheduler x", "its own workers"),
        ("--instances nowhere.json", "cannot read it"),
        ("--instances example:s01-n20 example:s01-n20", "two instances are named"),
        ("--instances example:s01-n20 --draws 2", "takes the place of"),
    ],
)
def test_bad_flags_are_refused_before_any_file_is_made(tmp_path, cli, flags, message):
    ran = cli("study", "-o", tmp_path / "out", *flags.split())
    assert ran.code == 2
    assert message in ran.err
    assert not (tmp_path / "out").exists()
