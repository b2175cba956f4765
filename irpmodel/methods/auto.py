"""The default method."""

from irpmodel.methods.search import run

__all__ = ["run"]
