"""Our own anytime metaheuristic. docs/search.md describes it; begin reading at `driver`."""

from heuristics.search.driver import search

__all__ = ["search"]
