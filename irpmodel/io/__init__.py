"""Read and write instances and plans."""

from irpmodel.io.reader import read, read_plan
from irpmodel.io.writer import write

__all__ = ["read", "read_plan", "write"]
