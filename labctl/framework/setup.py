"""The snapshot of the bench and the job that a session stores, so later changes never affect it."""

import datetime

from drivers.roles import BalanceFacts, GaugeFacts, Identity, PumpFacts
from labctl.frozen import Frozen
from labctl.metrology.equipment import Equipment
from labctl.settings.bench_file import BenchSettings

EDITION = 2
# For whatever a person types that a certificate prints.
LONGEST_TEXT = 500


class Job(Frozen):
    """Who calibrates what for whom. `adjusted` is true for a run after an adjustment or repair."""

    operator: str = ""
    customer: str = ""
    customer_address: str = ""
    item: str = ""
    order: str = ""
    adjusted: bool = False


class Setup(Frozen):
    """The bench as it was found, before the first prompt.

    `edition` is that of the methods under which the session began. A procedure that has changed
    its steps or figures keeps the old ones for older editions, so that those resume and replay.
    """

    day: datetime.date
    simulated: bool
    settings: BenchSettings
    equipment: Equipment
    identities: dict[str, Identity]
    gauge: GaugeFacts
    balance: BalanceFacts | None = None
    pump: PumpFacts | None = None
    edition: int = 1
    station: str = ""
