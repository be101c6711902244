"""The pages that list sessions waiting for review, and send, approve or return one."""

from functools import partial

from starlette.responses import Response

from labctl.accounts import reviews
from labctl.accounts.reviews import LONGEST_REMARK, State
from labctl.console.pages.login import visitor
from labctl.console.routing import Visit, go_to, page
from labctl.errors import InputError

_A_PAGE = 25


def listing(visit: Visit) -> Response:
    visitor(visit)
    form, find = visit.form, partial(reviews.find_in_state, visit.records, size=_A_PAGE)
    lists = {state.name: find(state, form["search"], page=form.page(state.name)) for state in State}
    return visit.show("reviews.html", lists=lists)


def show(visit: Visit) -> Response:
    account, session = visitor(visit), visit.session()
    obstacles = reviews.obstacles(visit.records, account, session)
    steps = reviews.history(visit.records, session.name)
    return visit.show(
        "review.html",
        session=session,
        steps=steps,
        state=reviews.state_after(steps, session.seal),
        obstacles=obstacles,
    )


def take_step(step: State, visit: Visit) -> Response:
    form, account, session = visit.form, visitor(visit), visit.session()
    remark = form.text("remark", LONGEST_REMARK, needed=step is State.returned)
    try:
        if not form.faults:
            reviews.take_step(visit.records, account, [session.name], step, remark)
            return go_to(f"/sessions/{session.name}/review")
    except InputError as error:
        form.refusal = str(error)
    return show(visit)


ROUTES = (
    page("/reviews", listing),
    page("/sessions/{session}/review", show),
    page("/sessions/{session}/send", partial(take_step, State.sent), "POST"),
    page("/sessions/{session}/approve", partial(take_step, State.approved), "POST"),
    page("/sessions/{session}/return", partial(take_step, State.returned), "POST"),
)
