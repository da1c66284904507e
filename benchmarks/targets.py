"""Printing a figure beside its target, and failing the run if any target is missed."""

import operator
import sys

_RELATIONS = {
    "at least": operator.ge,
    "at most": operator.le,
    "exactly": operator.eq,
    "under": operator.lt,
}
_missed: list[str] = []


def report(what: str, figure: float, target: str = "", detail: str = "") -> None:
    """`target` is a relation and a number, such as "at least 0.9"."""
    relation, _, bound = target.rpartition(" ")
    if target and not _RELATIONS[relation](figure, float(bound)):
        _missed.append(f"{what}: {figure:.4g}, but it should be {target}")
        detail = f"MISSED {detail}"
    print(f"{what:58} {figure:9.3f}  {target:14} {detail}", flush=True)


def exit_if_missed() -> None:
    """Call this last, so that one miss does not hide the figures after it."""
    if _missed:
        sys.exit("\n".join(f"Missed: {miss}." for miss in _missed))
