"""The page that replays a stored session on the run screen, with a time slider."""

import threading
from functools import lru_cache

from starlette.responses import JSONResponse, Response

from labctl.console.playback import Playback
from labctl.console.routing import Visit, page
from labctl.errors import InputError
from labctl.journal.prompts import typed_number

# A session's seal is part of the key, so one that was resumed is replayed afresh.
_playback_of = lru_cache(maxsize=2)(Playback)
_ONE_AT_A_TIME = threading.Lock()


def screen(visit: Visit) -> Response:
    playback = _playback(visit)
    return visit.show("replay.html", session=playback.session, playback=playback)


def view(visit: Visit) -> Response:
    return JSONResponse(_playback(visit).view(typed_number(visit.form["at"]) or 0.0))


def _playback(visit: Visit) -> Playback:
    session = visit.session()
    if session.status == "running":
        raise InputError(f"Session {session.name} can be replayed when it has ended.")
    with _ONE_AT_A_TIME:
        return _playback_of(visit.records, session)


ROUTES = (page("/sessions/{session}/replay", screen), page("/sessions/{session}/replay/view", view))
