"""Receivers send text to webhooks, chat and mail, through Apprise."""

import re
from hashlib import sha256

from s2g_graphdb.errors import InputError, import_extra

# These schemes hand the text to a program. Any other may read it as markup or as a mention.
_WEBHOOKS = ("json", "form", "xml")
_MARKUP = re.compile(r"[<@&\[\]]")


class Receiver:
    """A receiver is one Apprise URL. That may hold a secret, so it is never shown or stored.

    Attributes:
        key: A hash that identifies the receiver across restarts.
        name: What messages call it.
    """

    def __init__(self, url: str, number: int) -> None:
        self._apprise = import_extra("apprise", "notify", "--notify")
        self._service, scheme = self._apprise.Apprise(), url.partition("://")[0]
        if not self._service.add(url):
            raise InputError(
                f"Apprise cannot use --notify URL number {number}. Give one such as "
                "json://host/path or slack://TOKEN/CHANNEL; its documentation lists all."
            )
        self._is_webhook = scheme.lower().removesuffix("s") in _WEBHOOKS
        self.key = sha256(url.encode()).hexdigest()[:6]
        self.name = f"receiver {number} ({scheme})"

    def send(self, title: str, body: str) -> bool:
        """Send a message, and return whether it arrived."""
        if not self._is_webhook:
            # A zero-width space: the text looks the same, but is no tag, link or mention.
            title, body = (_MARKUP.sub("\\g<0>\u200b", text) for text in (title, body))
        kinds = self._apprise
        return bool(
            self._service.notify(
                body, title, kinds.NotifyType.WARNING, body_format=kinds.NotifyFormat.TEXT
            )
        )
