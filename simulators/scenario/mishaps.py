"""The faults in a scenario: spoiled replies, and incidents of an instrument or the PC."""

from typing import Literal, Self

from pydantic import Field, model_validator

from simulators.scenario.section import Section

Role = Literal["gauge", "balance", "pump", "ambient", "pressure", "water"]

FaultKind = Literal[
    "silence", "late", "cut", "doubled", "flipped bit", "noise", "short checksum", "second talker"
]

Trouble = Literal[
    "restart",
    "vanish",
    "rename",
    "silence",
    "unasked line",
    "overload",
    "unstable",
    "vibration",
    "wrong unit",
    "alarm",
    "asterisks",
    "stale",
    "leak",
    "blockage",
]

_ANY_ROLE: tuple[Trouble, ...] = ("restart", "vanish", "rename", "silence", "unasked line")

_TROUBLES: dict[str, tuple[str, ...]] = {
    "pc": ("sleep",),
    "gauge": (*_ANY_ROLE, "overload", "unstable", "vibration", "wrong unit", "alarm"),
    "balance": (*_ANY_ROLE, "overload", "unstable", "wrong unit", "alarm"),
    "pump": (*_ANY_ROLE, "alarm", "leak", "blockage"),
    "ambient": (*_ANY_ROLE, "wrong unit", "alarm", "asterisks", "stale"),
    "pressure": (*_ANY_ROLE, "wrong unit", "alarm", "asterisks", "stale"),
    "water": (*_ANY_ROLE, "overload", "wrong unit", "alarm"),
}


class FaultsScenario(Section):
    """The keys of [faults].

    `rate` is the share of replies spoiled; no `kinds` or no `roles` means all of them.
    """

    rate: float = Field(0.0, ge=0, le=1)
    kinds: tuple[FaultKind, ...] = ()
    roles: tuple[Role, ...] = ()
    late_s: float = Field(3.0, ge=0.01, le=600)


class Incident(Section):
    """Something that happens once: `at_s` after the start, or after `step` first begins.

    It happens only in its `segment`, which is 0 until a session is resumed. A leak loses `share`
    of the flow; it and a blockage last until the line is mended, the rest for `duration_s`.
    To "rename" a port is to let it vanish and come back under another name. While the
    PC sleeps, the bench goes on and labctl does nothing.
    """

    kind: Literal[Trouble, "sleep"] = "restart"
    role: Literal[Role, "pc"] = "gauge"
    at_s: float = Field(0.0, ge=0, le=1e7)
    step: int | None = Field(None, ge=1)
    duration_s: float = Field(20.0, ge=0, le=1e7)
    share: float = Field(0.5, gt=0, le=1)
    segment: int = Field(0, ge=0)

    @model_validator(mode="after")
    def _can_happen(self) -> Self:
        if self.kind not in (possible := _TROUBLES[self.role]):
            raise ValueError(f"role {self.role} has no {self.kind!r}, only: {', '.join(possible)}")
        return self
