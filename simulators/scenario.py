"""The scenario: a simulated bench's hardware, hidden errors, operator and mishaps."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

Role = Literal["gauge", "balance", "pump", "ambient", "pressure", "water"]
Mistake = Literal["wrong weight", "forgotten weight", "missed placing"]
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
_TROUBLES: dict[Role, tuple[Trouble, ...]] = {
    "gauge": (*_ANY_ROLE, "overload", "unstable", "vibration", "wrong unit", "alarm"),
    "balance": (*_ANY_ROLE, "overload", "unstable", "wrong unit", "alarm"),
    "pump": (*_ANY_ROLE, "alarm", "leak", "blockage"),
    "ambient": (*_ANY_ROLE, "wrong unit", "alarm", "asterisks", "stale"),
    "pressure": (*_ANY_ROLE, "wrong unit", "alarm", "asterisks", "stale"),
    "water": (*_ANY_ROLE, "overload", "wrong unit", "alarm"),
}


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class GaugeScenario(Section):
    """`model` and `cycle_s`, when left out, are the driver's defaults."""

    driver: Literal["pluvio2", "pluvio2-ascii", "rain-e"] = "pluvio2"
    model: Literal["L200", "L400", "S", "200", "400"] | None = None
    adapter: Literal["direct", "uart", "liudr", "tekbox"] = "direct"
    address: str = Field("0", pattern=r"^[0-9A-Za-z]$")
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
    tip_ml: float = Field(10.0, ge=1, le=100)
    tip_s: float = Field(0.1, ge=0, le=5)
    total_mm: float = Field(12.5, ge=0, le=3000)

    @field_validator("model", "address", mode="before")
    @classmethod
    def _with_or_without_quotes(cls, given: object) -> object:
        return str(given) if type(given) is int else given

    @model_validator(mode="after")
    def _hardware_exists(self) -> Self:
        if self.model and (self.model in ("200", "400")) != (self.driver == "rain-e"):
            raise ValueError(f"{self.driver} has no model {self.model!r}")
        if self.driver == "pluvio2-ascii" and self.adapter != "direct":
            raise ValueError("pluvio2-ascii takes no SDI-12 adapter")
        return self


class BalanceScenario(Section):
    """`unadjusted_error` is a further gain error, which adjusting the balance removes."""

    driver: Literal["mt-sics", "sbi", "none"] = "mt-sics"
    capacity_g: float = Field(6000.0, ge=10, le=100_000)
    resolution_g: float = Field(0.01, ge=1e-5, le=10)
    line_length: Literal[16, 22] = 22
    prints_when_stable: bool = False
    built_in_weight: bool = True

    gain_error: float = Field(0.0, ge=-0.1, le=0.1)
    unadjusted_error: float = Field(0.0, ge=-0.1, le=0.1)
    drift_g_h: float = Field(0.0, ge=-100, le=100)
    noise_g: float = Field(0.004, ge=0, le=10)
    settling_s: float = Field(1.5, ge=0, le=600)
    adjusting_s: float = Field(40.0, ge=0, le=600)


class PumpScenario(Section):
    """Hardware keys that are left out are the driver's defaults."""

    driver: Literal["reglo-icc", "new-era-syringe", "new-era-peristaltic", "none"] = "reglo-icc"
    bore_mm: float | None = Field(None, ge=0.1, le=50)
    syringe_ml: float | None = Field(None, ge=0.1, le=1000)
    min_ml_min: float | None = Field(None, gt=0, le=1000)
    max_ml_min: float | None = Field(None, gt=0, le=5000)
    watchdog_s: int | None = Field(None, ge=1, le=255)
    address: int | None = Field(None, ge=0, le=99)
    channel: int | None = Field(None, ge=1, le=4)
    leftover_program: bool = False

    rate_error: float = Field(-0.025, ge=-0.9, le=1)
    rate_scatter: float = Field(0.001, ge=0, le=0.1)
    pulsation: float = Field(0.3, ge=0, le=1)
    stroke_ml: float = Field(0.2, ge=0.001, le=10)


class AmbientScenario(Section):
    """The logger. Behind a HygroClip2 or a climate file, a second instrument gives pressure."""

    driver: Literal["ptu300", "ptb330", "hygroclip2", "logger-file", "none"] = "ptu300"
    start_mode: Literal["STOP", "RUN", "SEND"] = "STOP"
    echo: bool = True
    interval_s: float = Field(10.0, ge=0.1, le=3600)

    temperature_error_k: float = Field(0.0, ge=-10, le=10)
    humidity_error_percent: float = Field(0.0, ge=-20, le=20)
    pressure_error_hpa: float = Field(0.0, ge=-50, le=50)


class RoomScenario(Section):
    """Mean values; the air conditioning swings the temperature about its mean."""

    temperature_c: float = Field(20.0, ge=1, le=40)
    humidity_percent: float = Field(50.0, ge=5, le=95)
    pressure_hpa: float = Field(1013.25, ge=600, le=1100)
    swing_k: float = Field(0.15, ge=0, le=10)
    warming_k_h: float = Field(0.0, ge=-20, le=20)


class WaterScenario(Section):
    """The water, its way from the supply to the gauge, and its thermometer."""

    driver: Literal["scpi-pt100", "none"] = "scpi-pt100"
    thermometer_error_k: float = Field(0.0, ge=-10, le=10)
    above_room_k: float = Field(-0.2, ge=-20, le=20)

    supply_ml: float = Field(4000.0, ge=0, le=100_000)
    vessel_g: float = Field(600.0, ge=0, le=50_000)
    vessel_mm: float = Field(100.0, ge=30, le=1000)
    tube_mm: float = Field(6.0, ge=0, le=20)
    line_ml: float = Field(4.0, ge=0, le=500)
    drop_ml: float = Field(0.05, ge=0.0001, le=1)
    fall_s: float = Field(0.3, ge=0, le=120)
    splash: float = Field(1e-4, ge=0, le=0.5)
    supply_evaporation_g_h: float = Field(0.15, ge=0, le=100)
    gauge_evaporation_g_h: float = Field(0.02, ge=0, le=100)


class WeightsScenario(Section):
    """By marking, how much more a weight's conventional mass is than its certificate says."""

    errors_g: dict[str, Annotated[float, Field(ge=-1000, le=1000)]] = {}


class PlannedMistake(Section):
    """`load` counts, from 1, the prompts that ask for a weight to be put on."""

    kind: Mistake = "wrong weight"
    load: int = Field(1, ge=1)


class OperatorScenario(Section):
    """`answers` are given whenever one is on offer; `pace` multiplies every time."""

    pace: float = Field(1.0, ge=0, le=100)
    scatter: float = Field(0.15, ge=0, le=0.9)
    off_centre: float = Field(0.1, ge=0, le=1)
    mistakes: tuple[PlannedMistake, ...] = ()
    mistake_rate: float = Field(0.0, ge=0, le=1)
    mends_after_s: float = Field(120.0, ge=0, le=86_400)
    answers: tuple[str, ...] = ()
    patience: int = Field(5, ge=1, le=1000)


class FaultsScenario(Section):
    """`rate` is the share of replies spoiled; no `kinds` or no `roles` means all of them."""

    rate: float = Field(0.0, ge=0, le=1)
    kinds: tuple[FaultKind, ...] = ()
    roles: tuple[Role, ...] = ()
    late_s: float = Field(3.0, ge=0.01, le=600)


class Incident(Section):
    """Something that happens once: `at_s` after the start, or after `step` first begins.

    It happens only in its `segment`, which is 0 until a session is resumed. A leak loses `share`
    of the flow; it and a blockage last until the line is mended, the rest for `duration_s`.
    To "rename" a port is to let it vanish and come back under another name.
    """

    kind: Trouble = "restart"
    role: Role = "gauge"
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


class Scenario(Section):
    """Whatever is left out has a default, and by default nothing has an error of span."""

    gauge: GaugeScenario = GaugeScenario()
    balance: BalanceScenario = BalanceScenario()
    pump: PumpScenario = PumpScenario()
    ambient: AmbientScenario = AmbientScenario()
    room: RoomScenario = RoomScenario()
    water: WaterScenario = WaterScenario()
    weights: WeightsScenario = WeightsScenario()
    operator: OperatorScenario = OperatorScenario()
    faults: FaultsScenario = FaultsScenario()
    events: tuple[Incident, ...] = ()
