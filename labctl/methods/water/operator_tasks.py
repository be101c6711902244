"""Asks the operator to do tasks at the water bench, and records each answer."""

from drivers.errors import NotAReading, Refused
from labctl.framework.bench import Bench
from labctl.framework.observations import WaterTemperature
from labctl.journal.prompts import Chore, NumberField, Prompt
from labctl.methods.water.layout import RESERVE, WaterLayout
from labctl.methods.water.observations import ChoreDone, Loop, SupplyMeasured
from labctl.metrology.equipment import Weight

_STANDING: dict[str, Chore] = {
    "supply": "stand supply on balance",
    "gauge": "stand gauge on balance",
}
_BUILT_IN = "adjust it now"
_TYPE_IN = "type its temperature"
_TYPE_SIZES = "no, type their sizes"
_SIZES = (
    NumberField(name="tube_mm", label="Tube, outside", unit="mm", low=0, high=12),
    NumberField(name="vessel_mm", label="Vessel, inside", unit="mm", low=40, high=1000),
)
_TEMPERED_K = 2.0
_AGAIN, _GO_ON = "try again", "go on"
_MENDINGS_ADVISED = 2


def take_water_temperature(bench: Bench) -> float | None:
    """If the bench has a thermometer. One reading that fails is not worth a run."""
    if not bench.has("water"):
        return None
    try:
        return bench.record_quietly(WaterTemperature(water_c=bench.water.read())).water_c
    except NotAReading as fault:
        bench.warn(f"The water's temperature was not taken. {fault}")
        return None


class OperatorTasks:
    def __init__(self, bench: Bench, layout: WaterLayout) -> None:
        self._bench = bench
        self._layout = layout

    def latest(self) -> dict[Chore, ChoreDone]:
        return {done.chore: done for done in self._bench.recorded(ChoreDone)}

    def today(self) -> str:
        return self._bench.local_time().date().isoformat()

    def adjust_balance(self) -> None:
        how = self._choose(
            Prompt(
                text="Clear the balance's pan for today's adjustment",
                detail="The balance must be level and warmed up.",
                choices=(_BUILT_IN, "adjusted today already", "stop"),
                chore="adjust balance",
            )
        )
        if how == _BUILT_IN:
            how = self._adjust()
        self._bench.balance.zero()
        self._note("adjust balance", how, f"Balance {how}")

    def temper_water(self) -> None:
        typing = () if self._bench.has("water") else (_TYPE_IN,)
        how = self._choose(
            Prompt(
                text="Use pure water that has reached room temperature",
                detail="Water that has stood in the room overnight is right.",
                choices=("at room temperature", *typing, "stop"),
                chore="temper water",
            )
        )
        if how == _TYPE_IN:
            field = NumberField(name="water_c", label="Water", unit="°C", low=0, high=40)
            prompt = Prompt(text="Measure the water's temperature", fields=(field,))
            water_c = self._bench.ask(prompt).values["water_c"]
            self._bench.record_quietly(WaterTemperature(water_c=water_c, typed=True))
            how = f"at {water_c:g} °C"
        elif (measured_c := take_water_temperature(self._bench)) is not None:
            how = f"at {measured_c:.1f} °C"
            air_c = self._bench.room.temperature_c
            if air_c is not None and abs(measured_c - air_c) > _TEMPERED_K:
                self._bench.warn(f"The water is {how} and the air at {air_c:.1f} °C.")
        self._note("temper water", how, f"Water {how}")

    def fill_source(self) -> None:
        layout = self._layout
        if syringe_ml := layout.pump.syringe_ml:
            grams, text = syringe_ml, f"Fill the syringe with {syringe_ml:g} mL"
            detail = "Drive out the air, and bring the pusher up to the plunger."
        else:
            grams = RESERVE * layout.source_ml
            text = f"Fill the supply to {grams:.0f} g of water"
            detail = "Use water at room temperature."
        self._do("refill supply", text, detail, "Supply filled", grams)

    def measure_supply(self) -> None:
        """The tube's upthrust is among the largest corrections, so its size is not assumed."""
        supply = self._layout.plan.supply
        sizes = supply.model_dump(include={"tube_mm", "vessel_mm"})
        question = Prompt(
            text=f"Is the dipping tube {supply.tube_mm:g} mm across, and the supply vessel "
            f"{supply.vessel_mm:g} mm?",
            detail=f"The tube outside and the vessel inside, each to {supply.within_mm:g} mm.",
            choices=("yes", _TYPE_SIZES, "stop"),
        )
        if self._choose(question) == _TYPE_SIZES:
            sizes = self._bench.ask(Prompt(text="Measure tube and vessel", fields=_SIZES)).values
        measured = SupplyMeasured(tube_mm=sizes["tube_mm"], vessel_mm=sizes["vessel_mm"])
        self._bench.record(
            measured, f"Tube {measured.tube_mm:g} mm, vessel {measured.vessel_mm:g} mm"
        )

    def stand_on_balance(self) -> None:
        arrangement = self._layout.arrangement
        detail = {
            "supply": "Clamp the tube so that it hangs in the water without touching the vessel.",
            "gauge": "Any water that it lets out must stay on the balance. Leave its cable slack, "
            "and keep the tube clear of it.",
        }[arrangement]
        text = f"Stand the {arrangement} on the balance"
        if not self._layout.checks_line or self._bench.recorded(Loop):
            detail += " Lead the line's outlet over the gauge's orifice."
        self._do(_STANDING[arrangement], text, detail, f"The {arrangement} stands on the balance")

    def empty_gauge(self) -> None:
        holder = "bucket" if self._layout.gauge.capacity_mm else "catch container"
        self._do("empty gauge", f"Empty the gauge's {holder}", "Dry it outside.", "Gauge emptied")

    def wet_bucket(self, missing_mm: float) -> None:
        grams = 50.0 * (missing_mm * self._layout.ml_per_mm // 50 + 1)
        least_mm = self._layout.plan.least_level_mm
        detail = f"The runs begin above {least_mm:g} mm, where the maker states the accuracy."
        text = f"Pour {grams:g} g of water into the bucket"
        self._do("put on tare", text, detail, "Bucket preloaded", grams)

    def put_on_check_weight(self, weight: Weight) -> None:
        self._choose(
            Prompt(
                text=f"Put the weight {weight.marking} on the balance",
                detail=f"Leave the {self._layout.arrangement} as it stands, and set the weight as "
                "near the middle of the pan as you can.",
                choices=("done", "stop"),
                chore="put on check weight",
                grams=weight.nominal_g,
                marking=weight.marking,
            )
        )

    def take_off_check_weight(self, weight: Weight) -> None:
        text = f"Take the weight {weight.marking} off the balance"
        self._choose(Prompt(text=text, choices=("done", "stop"), chore="take off check weight"))

    def lead_outlet_to_supply(self) -> None:
        text = "Lead the line's outlet back into the supply"
        detail = "Clamp it just above the water, touching nothing. Leave the line's joints alone."
        self._do("lead outlet to supply", text, detail, "Outlet in the supply")

    def lead_outlet_to_gauge(self) -> None:
        text = "Lead the line's outlet over the gauge's orifice"
        detail = "Low and in the middle, so that nothing splashes out."
        self._do("lead outlet to gauge", text, detail, "Outlet over the gauge")

    def will_mend(
        self, failure: str, advice: str, attempt: int, chore: Chore | None = None
    ) -> bool:
        """Say that a check has failed. After some attempts the usual way is to go on."""
        self._bench.warn(failure)
        is_advised = attempt <= _MENDINGS_ADVISED
        prompt = Prompt(
            text="A check of the bench has failed",
            detail=f"{failure} {advice} If you go on, the result will carry the failed check.",
            choices=(_AGAIN, _GO_ON, "stop") if is_advised else (_GO_ON, _AGAIN, "stop"),
            chore=chore if is_advised else None,
        )
        return self._choose(prompt) == _AGAIN

    def _adjust(self) -> str:
        try:
            self._bench.balance.adjust()
        except Refused as refusal:
            self._choose(
                Prompt(
                    text="Adjust the balance with an external weight, then clear the pan",
                    detail=str(refusal),
                    choices=("done", "stop"),
                    chore="adjust balance",
                )
            )
            return "adjusted with an external weight"
        return "adjusted with its built-in weight"

    def _do(
        self, chore: Chore, text: str, detail: str, outcome: str, grams: float | None = None
    ) -> None:
        choices = ("done", "stop")
        prompt = Prompt(text=text, detail=detail, choices=choices, chore=chore, grams=grams)
        self._note(chore, self._choose(prompt), outcome)

    def _choose(self, prompt: Prompt) -> str:
        return self._bench.ask(prompt).choice

    def _note(self, chore: Chore, how: str, text: str) -> None:
        self._bench.record(ChoreDone(chore=chore, day=self.today(), how=how), text)
