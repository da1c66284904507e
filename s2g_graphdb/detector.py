"""The detector, as a scikit-learn estimator with PyOD's names."""

from copy import deepcopy
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from s2g_graphdb.arrays import FloatArray, IntArray
from s2g_graphdb.errors import InputError
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.model.stream import StreamScorer
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.channels import has_names, with_channels
from s2g_graphdb.series.converting import as_recording, in_given_order
from s2g_graphdb.series.durations import points_in
from s2g_graphdb.series.sampling import StepGuard
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.store.frames import EPISODE_COLUMNS, frame
from s2g_graphdb.workflows.episodes import episode_rows
from s2g_graphdb.workflows.findings import Findings

if TYPE_CHECKING:
    from s2g_graphdb.alerts.monitor import Monitor


class Series2Graph(BaseEstimator):
    """Finds anomalies as rarely walked paths in a graph of a series' recurring shapes.

    After Boniol and Palpanas, "Series2Graph: Graph-based Subsequence Anomaly Detection for Time
    Series", PVLDB 13(11), 2020. Values are an array, a list, a pandas object or a `Recording`, of
    shape (points,) or (points, channels), with NaN for missing ones. Higher scores are more
    anomalous.

    Args:
        method: "multiscale" weighs the evidence of graphs at many windows. "paper" is the paper's
            normality score on one graph.
        window: Of the primary graph, in points or as a duration such as "2h". By default, the
            estimated period.
        query_length: The length of the anomalies sought. For "paper", 1.5 windows by default.
            "multiscale" needs none; given one, it averages its scores over that length.
        convolution: The terms in each moving sum of the primary graph; a third of its window by
            default.
        angles: The number of rays on which nodes lie. For "multiscale", a graph has at most five
            common patterns for each.
        bandwidth: Of the density that places nodes on a ray, in standard deviations of that ray's
            crossings. By default, Scott's rule. For "multiscale", the least radius of a pattern.
        threshold: Scores above it are significant; higher is stricter. By default it is 4.5, or
            for "paper" 0.5 to 0.9. Scores do not depend on it.

    Attributes:
        decision_scores_: One finite score for each row of the fitted values.
        threshold_: Scores above it are significant.
        labels_: 1 for each row whose score is above the threshold, else 0.
        graph_: The primary `PatternGraph`.
        graphs_: For each channel, one for each window and view.
        model_: The graphs with their frozen scales.
        n_features_in_: The number of fitted channels.
        feature_names_in_: Their names, if the fitted values were a table with names.

    Example:
        >>> values = np.sin(np.arange(10_000) / 8)
        >>> values[6_000:6_100] *= 0.3
        >>> anomaly = Series2Graph().fit(values).anomalies()[0]
        >>> 5_950 < anomaly.start <= anomaly.peak < anomaly.end < 6_150
        True
    """

    def __init__(
        self,
        method: str = "multiscale",
        window: int | str | None = None,
        query_length: int | str | None = None,
        convolution: int | None = None,
        angles: int = 50,
        bandwidth: float | None = None,
        threshold: float | None = None,
    ) -> None:
        self.method = method
        self.window = window
        self.query_length = query_length
        self.convolution = convolution
        self.angles = angles
        self.bandwidth = bandwidth
        self.threshold = threshold

    def fit(self, values: Any = None, y: Any = None, *, X: Any = None) -> "Series2Graph":
        """Build the graphs of a series and score it. Returns the detector itself.

        Args:
            values: The series, of at least 32 points.
            y: Ignored; scikit-learn's pipelines pass it.
            X: scikit-learn's name for `values`.
        """
        values = _either(values, X)
        timeline = Timeline.of(values)
        findings = Findings.fit(timeline, Settings(**self.get_params()))
        # `anomalies` and `plot` read the values later, when the caller may have reused the array.
        self._timeline = replace(timeline, values=timeline.values.copy())
        self.model_, self._scores = findings.model, findings.scores
        self.decision_scores_ = in_given_order(values, timeline.by_row(self._scores))
        self.threshold_ = self.model_.threshold
        self.labels_ = (self.decision_scores_ > self.threshold_).astype(np.int64)
        self.graph_, self.graphs_ = self.model_.primary, self.model_.graphs
        self.n_features_in_ = len(timeline.channels)
        self.__dict__.pop("feature_names_in_", None)
        if hasattr(values, "columns") and all(isinstance(name, str) for name in values.columns):
            self.feature_names_in_ = np.array(timeline.channels, object)
        return self

    def decision_function(
        self, values: Any = None, query_length: int | str | None = None, *, X: Any = None
    ) -> FloatArray:
        """One score for each row of new values, on the fitted graphs.

        Args:
            values: With the fitted channels: by name if both have names, else in the same order.
            query_length: In points or as a duration, in place of the fitted one.
            X: As for `fit`.
        """
        check_is_fitted(self)
        values = _either(values, X)
        channels, units, named = self.model_.channels, self.model_.units, has_names(values)
        recording = with_channels(as_recording(values), channels, "The detector", units, named)
        step, pause = self._timeline.step, self._timeline.pause
        StepGuard(step, "the detector").check(recording.times)
        timeline = Timeline.of(recording, step, pause if step else None)
        findings = Findings.against(self.model_, timeline, query_length)
        findings.warn_if_unscored("The new data")
        return in_given_order(values, timeline.by_row(findings.scores))

    def predict(self, values: Any = None, *, X: Any = None) -> IntArray:
        """1 for each row of new values whose score is above the threshold, else 0.

        Args:
            values, X: As for `decision_function`.
        """
        return (self.decision_function(values, X=X) > self.threshold_).astype(np.int64)

    def predict_proba(
        self, values: Any = None, method: str = "linear", *, X: Any = None
    ) -> FloatArray:
        """PyOD's two columns for each new row: how normal, and how anomalous, from 0 to 1.

        They are scores put on the scale of the fitted ones, and no calibrated probabilities.

        Args:
            values, X: As for `decision_function`.
            method: "linear" goes from the lowest fitted score to the highest. "unify" takes the
                error function of a score's distance from their mean.
        """
        from scipy.special import erf

        if method not in ("linear", "unify"):
            raise InputError(f"There is no method {method!r}. Choose linear or unify.")
        scores, fitted = self.decision_function(values, X=X), self.decision_scores_
        if method == "linear":
            odd = (scores - fitted.min()) / (np.ptp(fitted) or 1)
        else:
            odd = erf((scores - fitted.mean()) / (2**0.5 * fitted.std() or 1))
        return np.column_stack([1 - odd.clip(0, 1), odd.clip(0, 1)])

    def fit_predict(self, values: Any = None, y: Any = None, *, X: Any = None) -> IntArray:
        """Fit, and return `labels_`.

        Args:
            values, y, X: As for `fit`.
        """
        return self.fit(values, X=X).labels_

    def anomalies(self, top: int | None = None) -> list[Anomaly]:
        """The events in the fitted values that pass the threshold, worst first.

        Args:
            top: List this many of the best, whether or not they pass the threshold.
        """
        return [self._timeline.locate(anomaly) for anomaly in self._events(top)]

    def states(self) -> pd.DataFrame:
        """What the fitted series normally does, and when: its episodes, which cover all rows.

        Each has a `start`, an exclusive `end` and their times, and its `state`, which is a letter.
        A state has a `sentence`, and a typical stretch from `motif_start` to `motif_end`.
        """
        check_is_fitted(self)
        return frame(episode_rows(self.model_, self._timeline), EPISODE_COLUMNS)

    def stream(self, query_length: int | str | None = None) -> StreamScorer:
        """A scorer for values that arrive bit by bit, on the fitted graphs.

        Args:
            query_length: As for `decision_function`.
        """
        check_is_fitted(self)
        length = points_in(query_length, self._timeline.step, "query length")
        return StreamScorer(self.model_, length, self._timeline.step, self._timeline.pause)

    def monitor(self) -> "Monitor":
        """A monitor for the rows that follow the fitted ones. It alerts early, and learns."""
        from s2g_graphdb.alerts.monitor import Monitor

        check_is_fitted(self)
        return Monitor.after(self.model_, self._timeline, self._timeline.row_count)

    def plot(self, top: int | None = None) -> Any:
        """A Plotly figure of the fitted values and their scores, with the anomalies shaded.

        Args:
            top: As for `anomalies`.
        """
        from s2g_graphdb.report.figure import series_figure

        anomalies = self._events(top)
        return series_figure(self._timeline, self._scores, anomalies)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def __setstate__(self, state: dict[str, Any]) -> None:
        # joblib's `mmap_mode` makes arrays read-only, which the compiled kernels do not take.
        if isinstance(scores := state.get("_scores"), np.ndarray) and not scores.flags.writeable:
            state = deepcopy(state)
        super().__setstate__(state)

    def _events(self, top: int | None) -> list[Anomaly]:
        check_is_fitted(self)
        return Findings(self._timeline, self.model_, self._scores, offset=0).anomalies(top)


def _either(values: Any, X: Any) -> Any:
    if (values is None) == (X is None):
        raise InputError("Give the series once: as the first argument, or as X.")
    return X if values is None else values
