import pytest

from irpmodel.study.local_pool import LocalPool


@pytest.fixture
def in_process(monkeypatch):
    """Run a study's tasks in this process, which spares starting workers. Returns those run."""
    ran = []

    def perform(pool, task):
        ran.append(task)
        return task()

    monkeypatch.setattr(LocalPool, "_perform", perform)
    return ran
