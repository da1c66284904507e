"""What people tell the store: labels, marks and mutes."""

from __future__ import annotations

import builtins
from collections.abc import Iterable
from typing import TYPE_CHECKING

from s2g_graphdb.cypher import library
from s2g_graphdb.errors import InputError
from s2g_graphdb.pattern_store.arguments import Place, rank_or_stretch
from s2g_graphdb.pattern_store.base import StoreBase
from s2g_graphdb.store.names import checked, positive

if TYPE_CHECKING:
    import pandas as pd


class AnnotationMethods(StoreBase):
    def label(self, name: str, rank: int, text: str) -> str | None:
        """Record a diagnosis of an anomaly. Returns the one that it replaces, if any.

        Args:
            name: A stored series.
            rank: The anomaly's rank, from 1.
            text: The diagnosis, which is suggested from now on for anomalies like this one.
        """
        from s2g_graphdb.workflows.annotating.label import label

        rank, text = positive(rank, "rank"), checked(text, "label")
        return label(self._database, name, rank, text)

    def mark(self, name: str, start: Place, end: Place, text: str) -> str | None:
        """Label any stretch, listed or not. Returns the label that it replaces, if any.

        Args:
            name: A stored series.
            start, end: Two rows, of which `end` is the first after the stretch. Or two times, which
                are both part of it; a date stands for its whole day.
            text: The diagnosis. It labels the anomalies in the stretch, and is suggested for
                similar ones.
        """
        from s2g_graphdb.series.moments import Stretch
        from s2g_graphdb.workflows.annotating.recognition import mark

        stretch, text = Stretch.of(start, end), checked(text, "label")
        baseline = self._baseline_of(name)
        return self._database.write(lambda tx: mark(tx, baseline, stretch, text))

    def name_state(self, name: str, state: str, text: str) -> None:
        """Give a state a name, which it keeps through appends, refits and exports.

        Args:
            name: A stored series.
            state: The state's letter, or its present name.
            text: Its new name.
        """
        from s2g_graphdb.store.states import name_state

        text = checked(text, "name of a state")
        self._with(name).write(lambda tx: name_state(tx, name, state, text))

    def recognise(self, name: str, spans: Iterable[tuple[Place, Place]]) -> pd.DataFrame:
        """Suggest a label for each of some stretches of a stored series.

        Each row has the suggested `label` or None, its `closeness`, and the anomaly that it came
        from.

        Args:
            name: A stored series.
            spans: The start and end of each stretch, as for `mark`.
        """
        from s2g_graphdb.series.moments import Stretch
        from s2g_graphdb.workflows.annotating.recognition import recognise

        try:
            pairs = [(start, end) for start, end in spans]
        except (TypeError, ValueError):
            raise InputError("Give the spans as pairs, such as [(1200, 1400)].") from None
        stretches, baseline = [Stretch.of(*pair) for pair in pairs], self._baseline_of(name)
        return self._database.inspect(lambda tx: recognise(tx, baseline, stretches))

    def unlabel(
        self,
        name: str,
        rank: int | None = None,
        text: str | None = None,
        *,
        start: Place = None,
        end: Place = None,
    ) -> builtins.list[str]:
        """Remove labels from a series, and return their texts. Give a place, a text or both.

        Args:
            name: A stored series.
            rank: Only the label of the anomaly of this rank.
            text: Only labels with this text.
            start, end: Only the marks that overlap this stretch.
        """
        from s2g_graphdb.workflows.annotating.label import unlabel, unmark

        if start is not None or end is not None:
            stretch = rank_or_stretch(rank, start, end)
            assert not isinstance(stretch, int)
            return self._database.write(lambda tx: unmark(tx, name, stretch, text))
        if rank is None and text is None:
            raise InputError("Say which label to remove: give a rank, a text or both.")
        rank = None if rank is None else positive(rank, "rank")
        return self._database.write(lambda tx: unlabel(tx, name, rank, text))

    def labels(self, name: str | None = None) -> pd.DataFrame:
        """The diagnoses on record.

        Args:
            name: Only the labels of this series.
        """
        from s2g_graphdb.store.answers import saved

        query = library.saved_query("labels")
        return self._database.inspect(lambda tx: saved(tx, query, {"series": name}))

    def mute(
        self,
        name: str | None = None,
        rank: int | None = None,
        *,
        start: Place = None,
        end: Place = None,
        tag: str | None = None,
    ) -> int:
        """Leave an anomaly and its look-alikes, or all in a stretch, out of lists and alerts.

        Returns how many listed anomalies the mute hides now. It applies to future ones too.

        Args:
            name: A stored series.
            rank: The anomaly's rank, from 1. A much larger event is not a look-alike.
            start, end: As for `mark`, but they may lie in the future.
            tag: In place of a name: every series that has this tag now.
        """
        from s2g_graphdb.workflows.annotating.mute import mute

        what = rank_or_stretch(rank, start, end)
        names = self._to_mute(name, rank, tag)
        return self._with(*names).write(lambda tx: sum(mute(tx, each, what) for each in names))

    def unmute(
        self,
        name: str | None = None,
        rank: int | None = None,
        *,
        start: Place = None,
        end: Place = None,
        tag: str | None = None,
    ) -> int:
        """Remove mutes, by default all of a series. Returns how many anomalies are listed again.

        Args:
            name: A stored series.
            rank: Only the mutes that hide the anomaly of this rank.
            start, end: Only the mutes that overlap this stretch.
            tag: As for `mute`.
        """
        from s2g_graphdb.workflows.annotating.mute import unmute

        given = any(each is not None for each in (rank, start, end))
        what = rank_or_stretch(rank, start, end) if given else None
        names = self._to_mute(name, rank, tag)
        return self._with(*names).write(lambda tx: unmute(tx, names, what))

    def mutes(self, name: str | None = None) -> pd.DataFrame:
        """The mutes on record, and how many anomalies each hides.

        Args:
            name: Only the mutes of this series.
        """
        from s2g_graphdb.store.answers import saved

        query = library.saved_query("mutes")
        return self._database.inspect(lambda tx: saved(tx, query, {"series": name}))

    def _to_mute(self, name: str | None, rank: int | None, tag: str | None) -> builtins.list[str]:
        if name is None and (tag is None or rank is not None):
            raise InputError("Give the name of a series, or a tag with a stretch.")
        return self._scope(name, tag)
