"""The [balance], [pump] and [ambient] tables of a scenario."""

from typing import Literal

from pydantic import Field

from simulators.scenario.section import Section


class BalanceScenario(Section):
    """The keys of [balance].

    `unadjusted_error` is a further gain error, which adjusting the balance removes.

    Above `fine_range_g` the last digit is blank, or without `pads_coarse_range` left out. The
    commands in `lacks`, such as "I3" or "x3_", get no reply.
    """

    driver: Literal["mt-sics", "sbi", "none"] = "mt-sics"
    capacity_g: float = Field(6000.0, ge=10, le=100_000)
    resolution_g: float = Field(0.01, ge=1e-5, le=10)
    line_length: Literal[16, 22] = 22
    prints_when_stable: bool = False
    prints_automatically: bool = False
    built_in_weight: bool = True
    fine_range_g: float | None = Field(None, gt=0, le=100_000)
    pads_coarse_range: bool = True
    decimal_comma: bool = False
    lacks: tuple[Literal["I2", "I3", "I4", "M21", "TAC", "x1_", "x2_", "x3_"], ...] = ()

    gain_error: float = Field(0.0, ge=-0.1, le=0.1)
    unadjusted_error: float = Field(0.0, ge=-0.1, le=0.1)
    drift_g_h: float = Field(0.0, ge=-100, le=100)
    noise_g: float = Field(0.004, ge=0, le=10)
    settling_s: float = Field(1.5, ge=0, le=600)
    adjusting_s: float = Field(40.0, ge=0, le=600)


class PumpScenario(Section):
    """The keys of [pump]. Hardware keys that are left out are the driver's defaults.

    A Reglo that knows `events` reports every `reports_every_s` on each channel that pumps, or on
    all. An alarm stops it for the reason `alarm`. A New Era does not know the commands in `lacks`.
    """

    driver: Literal["reglo-icc", "new-era-syringe", "new-era-peristaltic", "none"] = "reglo-icc"
    bore_mm: float | None = Field(None, ge=0.1, le=50)
    syringe_ml: float | None = Field(None, ge=0.1, le=1000)
    min_ml_min: float | None = Field(None, gt=0, le=1000)
    max_ml_min: float | None = Field(None, gt=0, le=5000)
    watchdog_s: int | None = Field(None, ge=1, le=255)
    address: int | None = Field(None, ge=0, le=99)
    channel: int | None = Field(None, ge=1, le=4)
    leftover_program: bool = False
    lacks: tuple[Literal["VER", "VOLML"], ...] = ()
    events: bool = True
    reports_every_s: float = Field(2.0, ge=0.1, le=3600)
    reports_idle_channels: bool = False
    alarm: Literal["overcurrent", "too hot", "stop key"] = "overcurrent"

    rate_error: float = Field(-0.025, ge=-0.9, le=1)
    rate_scatter: float = Field(0.001, ge=0, le=0.1)
    pulsation: float = Field(0.3, ge=0, le=1)
    stroke_ml: float = Field(0.2, ge=0.001, le=10)


class AmbientScenario(Section):
    """The keys of [ambient]. With a HygroClip2 or a file, a second instrument gives pressure."""

    driver: Literal["ptu300", "ptb330", "hygroclip2", "logger-file", "none"] = "ptu300"
    start_mode: Literal["STOP", "RUN", "SEND"] = "STOP"
    echo: bool = True
    stamps_lines: bool = False
    interval_s: float = Field(10.0, ge=0.1, le=3600)

    temperature_error_k: float = Field(0.0, ge=-10, le=10)
    humidity_error_percent: float = Field(0.0, ge=-20, le=20)
    pressure_error_hpa: float = Field(0.0, ge=-50, le=50)
