"""The [gauge] table of a scenario: which gauge it is, and its hidden errors."""

from typing import Any, Literal, Self

from pydantic import (
    Field,
    SerializerFunctionWrapHandler,
    field_validator,
    model_serializer,
    model_validator,
)

from simulators.scenario.generic_gauge import GenericGaugeKeys
from simulators.scenario.section import Section

GENERIC_DRIVERS = ("sdi12", "modbus", "manual")


class GaugeVariants(Section):
    """The ways in which gauges of one family differ on the wire. The defaults follow the manuals.

    An SDI-12 sensor promises its values within `measuring_s`, may send a `service_request` when
    they are ready, and may be `deaf_while_measuring`. A reply holds `values_a_reply`, as far as
    they fit. A Pluvio² may lack its `further_values`; a rain[e] may `keep_total` over a restart.
    """

    measuring_s: int | None = Field(None, ge=0, le=999)
    service_request: bool | None = None
    deaf_while_measuring: bool | None = None
    values_a_reply: int = Field(3, ge=1, le=20)
    further_values: bool = True
    keep_total: bool = False


class GaugeScenario(GenericGaugeKeys, GaugeVariants):
    """The keys of [gauge]. `model` and `cycle_s`, when left out, are the driver's defaults.

    A tipping bucket with no `tip_ml` holds just what its label says.
    """

    driver: Literal["pluvio2", "pluvio2-ascii", "rain-e", "sdi12", "modbus", "manual"] = "pluvio2"
    model: Literal["L200", "L400", "S", "200", "400"] | None = None
    adapter: Literal["direct", "uart", "liudr", "tekbox"] = "direct"
    address: str = Field("0", pattern=r"^([0-9A-Za-z]|[0-9]{2,3})$")
    serial: str = Field("SIM001", pattern=r"^SIM[0-9A-Za-z]{0,10}$")
    cycle_s: float | None = Field(None, ge=0.01, le=60)
    intensity_unit: Literal["mm/min", "mm/h", "inch/min", "inch/h"] | None = None
    temperature_unit: Literal["C", "F"] = "C"

    gain_error: float = Field(0.0, ge=-0.5, le=0.5)
    linearity_g: float = Field(0.0, ge=-500, le=500)
    eccentricity: float = Field(0.0, ge=-0.1, le=0.1)
    hysteresis_g: float = Field(0.0, ge=0, le=100)
    creep: float = Field(0.0, ge=-0.1, le=0.1)
    creep_s: float = Field(600.0, ge=0.01, le=86_400)
    drift_g_h: float = Field(0.0, ge=-10_000, le=10_000)
    noise_g: float = Field(0.1, ge=0, le=1000)
    settling_s: float = Field(1.5, ge=0, le=600)
    empty_mm: float = Field(3.7, ge=-10, le=2000)
    rim_error_mm: float = Field(0.0, ge=-10, le=10)
    lag_s: float = Field(0.0, ge=0, le=600)
    tip_ml: float = Field(10.0, ge=0.1, le=1000)
    tip_s: float = Field(0.1, ge=0, le=5)
    total_mm: float = Field(12.5, ge=0, le=3000)

    @property
    def is_tipping_bucket(self) -> bool:
        return self.driver in GENERIC_DRIVERS and self.reads == "tips"

    def side_ml(self, side: Literal["left", "right"]) -> float:
        return self.tip_ml * (1 + self.tip_imbalance * (1 if side == "left" else -1))

    @model_serializer(mode="wrap")
    def _keeps_tip_ml_open(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """Its default depends on the bench file, which a stored scenario meets only later."""
        keys: dict[str, Any] = dump(self)
        if "tip_ml" not in self.model_fields_set:
            keys.pop("tip_ml", None)
        return keys

    @model_validator(mode="before")
    @classmethod
    def _usual_for_the_driver(cls, given: Any) -> Any:
        if not isinstance(given, dict) or given.get("driver") not in GENERIC_DRIVERS:
            return given
        is_modbus = given["driver"] == "modbus"
        is_whole = is_modbus and given.get("type") != "float32"
        return {"address": "1" if is_modbus else "0", "scale": 0.01 if is_whole else 1.0} | given

    @field_validator("model", "address", mode="before")
    @classmethod
    def _with_or_without_quotes(cls, given: object) -> object:
        return str(given) if type(given) is int else given

    @model_validator(mode="after")
    def _hardware_exists(self) -> Self:
        is_generic = self.driver in GENERIC_DRIVERS
        if self.model and (is_generic or self.model.isdigit() != (self.driver == "rain-e")):
            raise ValueError(f"{self.driver} has no model {self.model!r}")
        if self.driver in ("pluvio2-ascii", "modbus") and self.adapter != "direct":
            raise ValueError(f"{self.driver} takes no SDI-12 adapter")
        if self.driver == "modbus" and not (self.address.isdigit() and int(self.address) < 256):
            raise ValueError("a Modbus address is a number up to 255")
        if self.driver not in ("pluvio2-ascii", "modbus") and len(self.address) > 1:
            raise ValueError("an SDI-12 address is one letter or digit")
        if self.reads != "tips" and self.driver not in ("sdi12", "modbus"):
            raise ValueError('`reads` needs driver = "sdi12" or "modbus"')
        if self.since_last and self.driver == "modbus":
            raise ValueError("since_last is for SDI-12")
        return self
