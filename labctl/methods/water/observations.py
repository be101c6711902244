"""The observations that are stored for each dose, and for the checks and chores around it."""

from labctl.framework.observations import Observation, stored_as
from labctl.frozen import Frozen
from labctl.journal.prompts import Chore


@stored_as("Delivery", by_toolkit=True)
class Delivery(Observation):
    """Balance and gauge at rest, before and after one dose of the nominal `intensity_mm_h`.

    `follows_on` says that nothing touched the water since the dose before this one. `span_s` lies
    between the two readings of the balance; water flowed for `flow_s`, give or take
    `flow_within_s`; that is by the pump's word unless `timed_by_balance`. None is for what was not
    written down.
    """

    intensity_mm_h: float | None
    balance_start_g: float
    balance_end_g: float
    gauge_start_mm: float
    gauge_end_mm: float
    follows_on: bool = False
    span_s: float = 0.0
    flow_s: float | None = None
    flow_within_s: float = 0.0
    timed_by_balance: bool = False


@stored_as("ChoreDone", by_toolkit=True)
class ChoreDone(Observation):
    """A chore that the operator has done.

    `day` is the local date, and `how` the operator's answer.
    """

    chore: Chore
    day: str
    how: str


@stored_as("SupplyMeasured", by_toolkit=True)
class SupplyMeasured(Observation):
    """The sizes that the operator confirmed or typed in."""

    tube_mm: float
    vessel_mm: float


@stored_as("DeadLoad", by_toolkit=True)
class DeadLoad(Observation):
    """What the empty gauge weighs on the balance."""

    balance_g: float


@stored_as("Dosed", by_toolkit=True)
class Dosed(Observation):
    """A dose as set on the pump. `water_g` is what the balance saw, if it saw the end."""

    set_ml: float
    set_ml_min: float
    water_g: float | None = None


@stored_as("Blank", by_toolkit=True)
class Blank(Observation):
    """The balance with the pump at rest, which shows evaporation.

    A `closing` blank came so soon after doses that it tells of them too.
    """

    times_s: tuple[float, ...]
    balance_g: tuple[float, ...]
    closing: bool = False


@stored_as("GaugeBlank", by_toolkit=True)
class GaugeBlank(Observation):
    """A bucket's level while no water came, which shows what evaporates from it."""

    times_s: tuple[float, ...]
    levels_mm: tuple[float, ...]
    closing: bool


@stored_as("CoarseInterval", by_toolkit=True)
class CoarseInterval(Observation):
    """The balance read water to a coarser scale interval than its finest."""

    resolution_g: float


@stored_as("CheckWeighing", by_toolkit=True)
class CheckWeighing(Observation):
    """What a weight added to the balance's indication, on top of its working load.

    `closing` tells the check after the doses from one before them.
    """

    marking: str
    net_g: float
    resolution_g: float
    closing: bool


class Trace(Frozen):
    times_s: tuple[float, ...]
    balance_g: tuple[float, ...]


@stored_as("Loop", by_toolkit=True)
class Loop(Observation):
    """The weighed supply while the pump fed it its own water, and if need be while it stood."""

    rate_ml_min: float
    flowing: Trace
    standing: Trace | None = None
    resolution_g: float
    closing: bool


@stored_as("Paired", by_toolkit=True)
class Paired(Observation):
    """A dose that only this station pumped, and what its balance and gauge saw of it."""

    set_ml: float
    balance_g: float
    gauge_ml: float
