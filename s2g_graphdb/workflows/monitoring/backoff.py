"""Exponential backoff decides when to retry what has failed."""

import logging
import time

logger = logging.getLogger(__name__)

_MIN_RETRY_SECONDS, _MAX_RETRY_SECONDS = 1.0, 60.0


class Backoff:
    """A backoff doubles its pause after each failure, and logs the failures and the recovery.

    Attributes:
        failure: What went wrong at the last try, if anything.
    """

    def __init__(self, name: str, retrying: bool) -> None:
        self._name, self._retrying = name, retrying
        self._pause = self._next = 0.0
        self.failure: str | None = None

    @property
    def due(self) -> bool:
        return time.monotonic() >= self._next

    def failed(self, cause: object) -> None:
        self._pause = min(max(2 * self._pause, _MIN_RETRY_SECONDS), _MAX_RETRY_SECONDS)
        self._next, self.failure = time.monotonic() + self._pause, str(cause)
        again = f" Trying again in {self._pause:g} s." if self._retrying else ""
        logger.warning("%s%s", cause, again)

    def worked(self) -> None:
        if self.failure is not None:
            logger.info("%s works again.", self._name)
        self._pause, self.failure = 0.0, None
