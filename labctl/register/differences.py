"""What differs between two states of an item."""

from typing import NamedTuple

from labctl.register.items import Item


class Difference(NamedTuple):
    """None stands for a value that is not there."""

    what: str
    old: str | None
    new: str | None

    def __str__(self) -> str:
        if self.old is None:
            return f"{self.what}: {self.new}"
        return f"{self.what}: {self.old} → {self.new or 'removed'}"


def differences(old: Item | None, new: Item) -> list[Difference]:
    before, after = _values(old) if old else {}, _values(new)
    return [
        Difference(what, before.get(what), after.get(what))
        for what in before | after
        if before.get(what) != after.get(what)
    ]


def _values(item: Item) -> dict[str, str]:
    values = item.model_dump(by_alias=True, exclude={"id", "retired", "calibrations"})
    values["state"] = "retired" if item.retired else "in use"
    for each in item.calibrations:
        left_out = {"certificate", "corrections", *(["k"] if each.corrections else [])}
        for key, value in each.model_dump(exclude=left_out).items():
            values[f"{each.certificate}, {key}"] = value
        for line in each.corrections:
            values[f"{each.certificate}, {line.quantity} at {line.indication}"] = (
                f"{line.correction:+} ± {line.U} (k = {line.k})"
            )
    return {what: str(value) for what, value in values.items() if value not in (None, "")}
