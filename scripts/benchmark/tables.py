"""Prints Markdown tables."""
from collections.abc import Iterable
from statistics import geometric_mean

from benchmark.timing import Cost


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def table(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


def show(cost: Cost) -> str:
    return f"{cost.ms:.{1 if cost.ms < 100 else 0}f} ms, {cost.megabytes:.0f} MB"


def times(ratios: Iterable[float]) -> str:
    return f"{geometric_mean(ratios):.2f}x"
