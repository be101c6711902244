"""The [operator] and [weights] tables of a scenario."""

from typing import Annotated, Literal

from pydantic import Field

from simulators.scenario.section import Section

Mistake = Literal["wrong weight", "forgotten weight", "missed placing"]
_Grams = Annotated[float, Field(ge=-1000, le=1000)]


class WeightsScenario(Section):
    """The faults of the weights, the tare and the bucket that carries them.

    `errors_g` is, by marking, how much more a weight's conventional mass is than its certificate
    says. `dirt_g`, `tare_shift_g` and `touch`, the share of the weights that something beside the
    gauge bears, begin at `from_s`. Dirt, touch and `swapped` last until the weights are checked.
    """

    errors_g: dict[str, _Grams] = {}
    dirt_g: dict[str, _Grams] = {}
    swapped: tuple[str, str] | None = None
    warm_k: float = Field(0.0, ge=-50, le=50)
    tare_shift_g: _Grams = 0.0
    tare_evaporation_g_h: float = Field(0.0, ge=0, le=1000)
    touch: float = Field(0.0, ge=0, le=0.5)
    from_s: float = Field(0.0, ge=0, le=1e7)


class PlannedMistake(Section):
    """A mistake that the operator will make.

    `load` counts, from 1, the prompts that ask for a weight to be put on.
    """

    kind: Mistake = "wrong weight"
    load: int = Field(1, ge=1)


class OperatorScenario(Section):
    """The keys of [operator].

    `answers` are given whenever one is on offer; `pace` multiplies every time.
    """

    pace: float = Field(1.0, ge=0, le=100)
    scatter: float = Field(0.15, ge=0, le=0.9)
    off_centre: float = Field(0.1, ge=0, le=1)
    mistakes: tuple[PlannedMistake, ...] = ()
    mistake_rate: float = Field(0.0, ge=0, le=1)
    mends_after_s: float = Field(120.0, ge=0, le=86_400)
    answers: tuple[str, ...] = ()
    patience: int = Field(5, ge=1, le=1000)
