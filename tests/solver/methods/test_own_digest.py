from functools import partial

import pytest

from irpmodel.solver.methods.own_digest import code_digest

SOURCE = """
from functools import cache
SIZE, x, seen = 3, 1, {}
class Helper:
    def go(self): return 10
@cache
def helper(n): return helper(n - 1) if n else 20
def make(k):
    def mine(instance, depth=30, *, width=40):
        return [helper(SIZE) + Helper().go() + k + r.x for r in instance if r not in seen]
    return mine
mine = make(50)
"""


def defined(source):
    """As a notebook would define it."""
    names = {"__name__": "notebook"}
    exec(source, names)
    return names["mine"]


@pytest.mark.parametrize(
    ("old", "new"),
    [("= 3,", "= 4,"), ("+ k", "- k"), ("r.x", "r.y"), *((f"{n}0", "7") for n in range(1, 6))],
)
def test_it_changes_with_what_the_function_does(old, new):
    assert code_digest(defined(SOURCE.replace(old, new))) != code_digest(defined(SOURCE))


@pytest.mark.parametrize(
    ("old", "new"), [("\nclass", "\n# A remark\n\nclass"), ("{}", "{1: 2}"), ("3, 1", "3, 2")]
)
def test_it_ignores_comments_caches_and_other_variables(old, new):
    assert code_digest(defined(SOURCE.replace(old, new))) == code_digest(defined(SOURCE))


def test_it_sees_the_arguments_of_a_partial():
    digests = [code_digest(partial(defined(SOURCE), depth=depth)) for depth in (1, 1, 2)]
    assert digests[0] == digests[1] != digests[2]
