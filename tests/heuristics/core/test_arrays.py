"""A record's class gives its layout in memory."""

import numpy as np

from heuristics.core.arrays import Int32, Record


class Base(Record):
    flag: bool
    cost: float


class Derived(Base):
    first: Int32
    count: int
    key: np.uint64


def test_fields_are_aligned_and_inherited_ones_come_last():
    fields = [("first", "i4"), ("count", "i8"), ("key", "u8"), ("flag", "?"), ("cost", "f8")]
    assert Derived.dtype == np.dtype(fields, align=True)


def test_a_record_writes_through_to_its_array():
    records = Derived.zeros(2)
    records[1].cost = 2.5
    assert records["cost"].tolist() == [0, 2.5]
