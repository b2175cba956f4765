import signal
from typing import NamedTuple

import pytest
from hypothesis import settings

from irpmodel.cli.main import main

settings.register_profile("quick", max_examples=60, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


class Ran(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run the command in this process, which spares loading the libraries again."""

    def run(*arguments):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        return Ran(code, *capsys.readouterr())

    return run


@pytest.fixture(autouse=True)
def ctrl_c():
    """Python's usual answer to Ctrl-C, which a run in the background starts without.

    A process that a test starts then hears Ctrl-C too.
    """
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
