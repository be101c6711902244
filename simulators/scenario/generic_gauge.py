"""The keys of [gauge] for a tipping bucket, and for any gauge on SDI-12 or Modbus."""

from typing import Literal

from pydantic import ConfigDict, Field, PositiveInt

from simulators.scenario.section import Section


class GenericGaugeKeys(Section):
    """The keys for a gauge that reports one number.

    Tips are numbered from 1. `bounce` and `miss` are chances for each tip.
    """

    model_config = ConfigDict(serialize_by_alias=True)

    reads: Literal["tips", "total", "level"] = "tips"
    area_cm2: float = Field(200.0, ge=1, le=10_000)
    mm_per_tip: float = Field(0.2, ge=0.001, le=10)
    scale: float = Field(0.01, ge=1e-9, le=1000)
    resolution_mm: float | None = Field(None, gt=0, le=10)
    capacity_mm: float | None = Field(None, ge=1, le=100_000)
    wraps_at: float | None = Field(None, gt=0, le=2**32)

    framing: Literal["rtu", "tcp"] = "rtu"
    # Every pydantic model has a `register` already.
    first_register: int = Field(0, alias="register", ge=0, le=0xFFFF)
    table: Literal["holding", "input"] = "holding"
    type: Literal["uint16", "int16", "uint32", "int32", "float32"] = "uint32"
    word_order: Literal["high first", "low first"] = "high first"
    measure: str = Field("M", pattern=r"^([MC]C?[1-9]?|RC?[0-9])$")
    value: int = Field(1, ge=1, le=9)
    since_last: bool = False

    tip_imbalance: float = Field(0.0, ge=-0.9, le=0.9)
    tip_scatter: float = Field(0.005, ge=0, le=0.2)
    first_side: Literal["left", "right"] = "left"
    wetting_ml: float = Field(1.0, ge=0, le=100)
    siphon_ml: float = Field(0.0, ge=0, le=100)

    bounce: float = Field(0.0, ge=0, le=1)
    bounce_tips: tuple[PositiveInt, ...] = ()
    bounce_s: float = Field(0.05, ge=0, le=1)
    miss: float = Field(0.0, ge=0, le=1)
    missed_tips: tuple[PositiveInt, ...] = ()
    stuck_after_tips: int | None = Field(None, ge=0)
    counter_start: int = Field(1200, ge=0, lt=2**32)
    counter_stops: bool = False
    restart_after_tips: PositiveInt | None = None
