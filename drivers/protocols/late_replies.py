"""Counts the replies that are missing, because one may still come in place of a fresh one.

A serial line keeps its order, so a reply shows that all earlier ones have come or are lost. But
replies of one form cannot be told apart. A *fence* is a request whose reply has a form of its own:
once that is in, nothing older is under way, however long it was held up.

Should a reply be overtaken after all, only numbers help: among n + 1 replies, with n owed, one is
fresh. Lost replies are owed for ever, so that n needs a bound.
"""

from collections import deque

RECENT_S = 120.0
_MOST_OVERTAKEN = 3
_MOST_WITHOUT_A_FENCE = 8


class LateReplies:
    def __init__(self) -> None:
        self.fence = b""
        self._in_order: list[bytes] = []
        self._asked_at: deque[float] = deque(maxlen=_MOST_WITHOUT_A_FENCE + 1)

    def asked(self, request: bytes, now_s: float) -> None:
        self._in_order.append(request)
        self._asked_at.append(now_s)

    def answered(self, request: bytes) -> None:
        """At worst the reply belongs to the oldest request that it could answer."""
        is_fence = request == self.fence
        oldest = next(i for i, old in enumerate(self._in_order) if (old == self.fence) == is_fence)
        del self._in_order[: oldest + 1]
        self._asked_at.pop()

    def contradicted(self, now_s: float) -> None:
        """Two replies differ. One may have been an old one, which leaves its request unanswered."""
        self._asked_at.append(now_s)

    @property
    def needs_fence(self) -> bool:
        return bool(self.fence) and any(request != self.fence for request in self._in_order)

    def doubt(self, now_s: float) -> int:
        """How many old replies to allow for: the recent ones, and at least one for ever after."""
        if not self._asked_at:
            return 0
        recent = sum(asked_at > now_s - RECENT_S for asked_at in self._asked_at)
        return max(1, min(recent, _MOST_OVERTAKEN if self.fence else _MOST_WITHOUT_A_FENCE))
