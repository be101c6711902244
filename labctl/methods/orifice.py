"""The gauge's orifice: the nominal one, which converts grams to mm, and the measured rim."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, PositiveFloat, ValidationInfo, model_validator

from drivers.roles import GaugeFacts
from labctl.errors import InputError
from labctl.framework.plan import within
from labctl.frozen import Frozen
from labctl.metrology.gravimetry import likely_slip
from labctl.results import Check
from labctl.uncertainty import Input, from_expanded, rectangular

NominalOrifice = Literal["diameter", "area"]

_G_PER_MM_AND_CM2 = 0.1
_LARGEST_JSON_BYTES = 5_000_000
# A rim further than this from its nominal diameter is a radius, another unit or another gauge.
_PLAUSIBLE = 0.05
# A gauge may be this far off and still be calibrated. Beyond, it is not the gauge that we think.
_PLAUSIBLE_GAIN = 0.15


class MeasuredRim(Frozen):
    """The rim's diameter. A plan may give a `file` instead, which is read as the plan is loaded."""

    diameter_mm: PositiveFloat
    U_mm: Annotated[PositiveFloat, within(0, 20)]
    k: Annotated[PositiveFloat, within(1, 20)] = 2.0
    dof: float | None = Field(None, ge=1)
    source: str = ""

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, dict) or "file" not in given:
            return given
        if len(given) > 1 or not isinstance(given["file"], str):
            raise ValueError("give either the name of a file, or diameter_mm and U_mm")
        path = Path((info.context or {}).get("folder", ".")) / given["file"]
        found = _from_json(path) if path.suffix.lower() == ".json" else _from_points(path)
        return found | {"source": path.name}


@dataclass(frozen=True)
class Orifice:
    """The gauge's scale convention: water of exactly 1000 kg/m³ over the nominal orifice."""

    gauge: GaugeFacts
    nominal: NominalOrifice = "diameter"

    @property
    def area_cm2(self) -> float:
        if self.nominal == "area":
            return self.gauge.area_cm2
        return math.pi / 4 * (self.gauge.diameter_mm / 10) ** 2

    @property
    def g_per_mm(self) -> float:
        return _G_PER_MM_AND_CM2 * self.area_cm2

    @property
    def convention(self) -> str:
        return f"nominal orifice {self._size} ({self.g_per_mm:.4f} g/mm)"

    @property
    def statement(self) -> str:
        return (
            f"The value read was {self.gauge.level_name}. One millimetre of it counts as "
            f"{self.g_per_mm:.4f} g, from the nominal orifice {self.nominal} of {self._size} "
            "and a conventional density of 1000 kg/m³."
        )

    def rim_diameter(self, rim: MeasuredRim | None) -> Input:
        """The rim's diameter as measured, or else anywhere within the maker's tolerance."""
        gauge = self.gauge
        if rim is None:
            return rectangular(gauge.diameter_mm, gauge.diameter_tolerance_mm, unit="mm")
        if abs(rim.diameter_mm / gauge.diameter_mm - 1) > _PLAUSIBLE:
            raise InputError(
                f"the plan's rim measures {rim.diameter_mm:g} mm, but that of the {gauge.model} "
                f"is nominally {gauge.diameter_mm:g} mm; give this gauge's diameter, in millimetres"
            )
        return from_expanded(rim.diameter_mm, rim.U_mm, rim.k, dof=rim.dof, unit="mm")

    def slip(self, net_mm: float, load_g: float) -> str:
        """A sentence on the wrong model or unit that would give this reading, if one would."""
        cause = likely_slip(net_mm * self.g_per_mm / load_g)
        return f" That would suit {cause}: check the bench file's [gauge]." if cause else ""

    def check_scale(self, net_mm: float, load_g: float) -> Check:
        """Whether a load moved the gauge about as far as its model, area and unit say."""
        gain = net_mm * self.g_per_mm / load_g
        detail = (
            f"The gauge shows {100 * gain:.1f} % of what an orifice of {self._size} implies. "
            f"Within {100 * _PLAUSIBLE_GAIN:g} % that counts as its own error."
        )
        passed = abs(gain - 1) <= _PLAUSIBLE_GAIN
        return Check(name="scale", passed=passed, detail=detail + self.slip(net_mm, load_g))

    def check_rim(self, rim: MeasuredRim) -> Check:
        """A typed diameter beyond the maker's tolerance is likelier a slip than a rim."""
        if rim.source:
            return Check(name="rim", passed=True, detail=f"The rim was read from {rim.source}.")
        off_mm = rim.diameter_mm - self.gauge.diameter_mm
        limit_mm = self.gauge.diameter_tolerance_mm + rim.U_mm
        detail = (
            f"The diameter typed into the plan is {off_mm:+.2f} mm from nominal; the maker's "
            f"tolerance and U allow {limit_mm:.2f} mm."
        )
        passed = abs(off_mm) <= limit_mm
        advice = "" if passed else " If it is right, give the file of its measurement instead."
        return Check(name="rim", passed=passed, detail=detail + advice)

    @property
    def _size(self) -> str:
        gauge = self.gauge
        return f"{gauge.area_cm2:g} cm²" if self.nominal == "area" else f"{gauge.diameter_mm:g} mm"


def _from_points(path: Path) -> dict[str, Any]:
    from labctl.files.rim_points import load_rim

    budget = load_rim(path).budget
    return {"diameter_mm": budget.value, "U_mm": budget.U, "k": budget.k, "dof": budget.dof}


def _from_json(path: Path) -> dict[str, Any]:
    from labctl.files.text import decode, read_bytes

    text = decode(read_bytes(path, _LARGEST_JSON_BYTES), str(path)).text
    try:
        rim = json.loads(text)
        numbers = {"diameter_mm": rim["diameter_mm"], "U_mm": rim["U_mm"], "dof": rim.get("dof")}
        return numbers | {"k": rim["U_mm"] / rim["u_mm"]}
    except (ValueError, KeyError, TypeError, ArithmeticError, RecursionError):
        raise InputError(
            f"{path}: expected what `labctl rim --json` prints, with diameter_mm, u_mm and U_mm"
        ) from None
