"""A newcomer's slips: each works as meant, or is answered with its fix."""

import json

import pytest


@pytest.mark.parametrize(
    ("command", "fix"),
    [
        ("check example:today.csv example:s01-n20", "this is a plan; give the sites here"),
        ("import example:stores.csv example:sales.csv", "put its flag before it"),
        ("what-if example:s01-n20 --capacity 120 150", "name it without --"),
        ("examples stores.csv -o stores.xlsx", 'the ending may be ".csv"'),
    ],
)
def test_the_fix_is_named(cli, command, fix, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = cli(*command.split())
    assert ran.code == 2
    assert fix in ran.err
    assert not list(tmp_path.iterdir())


def test_a_service_level_may_be_a_percentage(cli):
    ran = cli("generate", "--retailers=2", "--service-level=99.9%", "--load-service-level=95%")
    instance = json.loads(ran.out)
    assert (instance["service_level"], instance["vehicle"]["load_service_level"]) == (0.999, 0.95)


def test_the_plan_of_another_network_is_called_so(cli, tmp_path):
    (tmp_path / "plan.json").write_text('{"routes": [{"stops": ["North"], "frequency": 50}]}')
    ran = cli("check", "example:s01-n20", tmp_path / "plan.json")
    assert ran.code == 1
    assert ran.out.endswith("Is it the plan of another network?\n")
