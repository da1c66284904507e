"""How often suggested labels are right, wrong, or invented."""

from collections import defaultdict
from collections.abc import Sequence
from math import nan
from statistics import fmean


def label_figures(
    suggested: Sequence[str | None], expected: Sequence[str | None]
) -> dict[str, float]:
    """Shares of the stretches that were asked about. None stands for no label.

    `right` and `wrong` are the shares that get their own label and another one. Each kind counts
    alike, however common it is. `invented` is the share that get a label but should get none.
    """
    by_kind = defaultdict(list)
    for label, kind in zip(suggested, expected, strict=True):
        by_kind[kind].append(label)
    unknown = by_kind.pop(None, [])
    right = fmean(labels.count(kind) / len(labels) for kind, labels in by_kind.items())
    wrong = fmean(
        fmean(label not in (kind, None) for label in labels) for kind, labels in by_kind.items()
    )
    invented = fmean(label is not None for label in unknown) if unknown else nan
    return {"right": right, "wrong": wrong, "invented": invented}
