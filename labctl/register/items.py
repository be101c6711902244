"""One piece of equipment with its calibrations. This is a stored format."""

import datetime
from collections import Counter
from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, PositiveFloat, StringConstraints, model_validator

from labctl.frozen import Frozen
from labctl.metrology.equipment import Certificate, CorrectionPoint, Quantity

Kind = Literal["weight", "balance", "logger", "thermometer"]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]

_QUANTITIES: dict[Kind, tuple[Quantity, ...]] = {
    "balance": ("mass_g",),
    "logger": ("temperature_c", "humidity_percent", "pressure_hpa"),
    "thermometer": ("water_c", "temperature_c"),
}
# Far beyond any class's limit, so only a slip of the unit or the decimal mark is refused.
_PLAUSIBLE_SHARE, _PLAUSIBLE_G = 1e-3, 0.002


class Calibration(Frozen):
    """One calibration of a piece of equipment.

    A weight's certificate gives `conventional_g` and `U_g`, an instrument's `corrections`.
    """

    certificate: Name
    issuer: Name
    date: datetime.date
    due: datetime.date
    conventional_g: PositiveFloat | None = None
    U_g: PositiveFloat | None = None
    k: float = Field(2.0, ge=1)
    corrections: tuple[CorrectionPoint, ...] = ()

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if self.due <= self.date:
            raise ValueError(f"it is due on {self.due}, which is not after its date, {self.date}")
        if twice := _twice((line.quantity, line.indication) for line in self.corrections):
            raise ValueError(f"there are two corrections for {twice}")
        if self.corrections and self.k != 2:
            raise ValueError("an instrument's k goes with each of its corrections")
        return self

    def cited(self) -> Certificate:
        return Certificate(
            number=self.certificate, issuer=self.issuer, date=self.date, due=self.due
        )


class Item(Frozen):
    """A weight or an instrument in the register.

    A `retired` item is never due, and holds no calibration for a run.
    """

    id: Name
    kind: Kind
    description: str = ""
    serial: str = ""
    nominal_g: PositiveFloat | None = None
    oiml_class: Literal["E1", "E2", "F1", "F2", "M1"] | None = Field(None, alias="class")
    retired: bool = False
    calibrations: tuple[Calibration, ...] = ()

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if twice := _twice(calibration.certificate for calibration in self.calibrations):
            raise ValueError(f"certificate {twice} is given twice")
        if twice := _twice(calibration.date for calibration in self.calibrations):
            raise ValueError(f"two calibrations are dated {twice}; withdraw the one that is void")
        if self.kind == "weight":
            self._check_weight()
        else:
            self._check_instrument()
        return self

    def known_on(self, day: datetime.date) -> list[Calibration]:
        """The calibrations up to that day, oldest first."""
        known = (calibration for calibration in self.calibrations if calibration.date <= day)
        return sorted(known, key=lambda calibration: calibration.date)

    def calibration_on(self, day: datetime.date) -> Calibration | None:
        """The latest, even if it is overdue."""
        known = self.known_on(day)
        return known[-1] if known and not self.retired else None

    def drift_limit_g(self, day: datetime.date) -> float | None:
        """The largest change between successive calibrations (cg-18 7.1.2.3), if there are two.

        It is at least U, since two certificates cannot show that a weight drifted less.
        """
        known = self.known_on(day)
        masses = [each.conventional_g for each in known if each.conventional_g]
        changes = [abs(later - earlier) for earlier, later in pairwise(masses)]
        return max(*changes, known[-1].U_g or 0.0) if changes else None

    def _check_weight(self) -> None:
        if self.nominal_g is None or self.oiml_class is None:
            raise ValueError("a weight needs nominal_g and class")
        plausible_g = _PLAUSIBLE_SHARE * self.nominal_g + _PLAUSIBLE_G
        for each in self.calibrations:
            if each.conventional_g is None or each.U_g is None or each.corrections:
                raise ValueError(
                    f"certificate {each.certificate}: a weight has conventional_g and U_g, "
                    "and no corrections"
                )
            if abs(each.conventional_g - self.nominal_g) > plausible_g:
                raise ValueError(
                    f"certificate {each.certificate}: {each.conventional_g:.10g} g cannot be the "
                    f"mass of a {self.nominal_g:g} g weight; give the whole mass, in grams"
                )

    def _check_instrument(self) -> None:
        if self.nominal_g or self.oiml_class:
            raise ValueError("only a weight has nominal_g and class")
        quantities = _QUANTITIES[self.kind]
        for each in self.calibrations:
            given = {line.quantity for line in each.corrections}
            if each.conventional_g or each.U_g or not given or not given <= set(quantities):
                raise ValueError(
                    f"certificate {each.certificate}: a {self.kind} has corrections "
                    f"of {' or '.join(quantities)}, and nothing else"
                )


def _twice(values: Iterable[Hashable]) -> Hashable:
    return next((value for value, count in Counter(values).items() if count > 1), None)


class Difference(NamedTuple):
    """One changed value of an item. None stands for a value that is not there."""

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
