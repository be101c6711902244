"""The report of a sync. It is filled in step by step, so an interrupted sync has one too."""

from dataclasses import dataclass, field


@dataclass
class Report:
    """What a sync uploaded and downloaded, and the problems that a person must solve."""

    sessions: list[str] = field(default_factory=list)
    certificates: list[str] = field(default_factory=list)
    items_sent: list[str] = field(default_factory=list)
    items_received: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
