"""A signer computes the signatures and the profile for one model."""

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.matching.changes import Reference
from s2g_graphdb.matching.closeness import SIGNATURE_SIZE
from s2g_graphdb.matching.signature import leading_channels, profile, signature
from s2g_graphdb.model.model import Model


class Signer:
    """A signer caches the traits of a model's normal stretches, so get it from `signer_of`.

    An `offset` is the point of the fitted series at which the values begin. New data has none.

    Attributes:
        context: How many points to either side of a stretch bear on its signature.
    """

    def __init__(self, model: Model) -> None:
        self._channels = model.channels
        # Only a series of format 1 in a read-only store has no normal stretches.
        self._reference = model.normal and Reference(model.normal, model.scorer.windows)
        self.context = self._reference.context if self._reference else 0

    @cached_property
    def profile(self) -> list[float] | None:
        reference = self._reference
        return profile(reference.usual(), self._channels).tolist() if reference else None

    def signature(
        self, values: FloatArray, start: int, end: int, offset: int | None = None
    ) -> list[float]:
        if not self._reference:
            return np.zeros(SIGNATURE_SIZE).tolist()
        changes = self._reference.changes(values, start, end, offset)
        return signature(changes, self._channels).tolist()

    def leading(self, values: FloatArray, start: int, end: int, offset: int) -> list[str]:
        """Return the channels that changed most in a stretch, the largest change first."""
        if not self._reference or len(self._channels) == 1:
            return list(self._channels[:1])
        columns = leading_channels(self._reference.changes(values, start, end, offset))
        return [self._channels[column] for column in columns]


_signers: WeakKeyDictionary[Model, Signer] = WeakKeyDictionary()


def signer_of(model: Model) -> Signer:
    if model not in _signers:
        _signers[model] = Signer(model)
    return _signers[model]
