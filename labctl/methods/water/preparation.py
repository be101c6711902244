"""Works out and requests the chores that are due before a dose.

It uses the records, so it also works after a resume.
"""

from collections.abc import Callable

from drivers.errors import NotAReading
from labctl.framework.bench import Bench
from labctl.journal.prompts import Chore
from labctl.methods.water.layout import ALLOWANCE, WaterLayout
from labctl.methods.water.observations import DeadLoad, Dosed, SupplyMeasured
from labctl.methods.water.operator_tasks import OperatorTasks

_DAY_S = 86_400.0


class Preparation:
    """Prepares the water bench for each dose.

    `level_mm` gives the gauge's settled level, and `weigh` the balance's steady indication.
    """

    def __init__(
        self,
        bench: Bench,
        layout: WaterLayout,
        level_mm: Callable[[], float],
        weigh: Callable[[], float],
    ) -> None:
        self._bench = bench
        self._layout = layout
        self._level_mm = level_mm
        self._weigh = weigh
        self._chores = OperatorTasks(bench, layout)

    def begin(self, volume_ml: float) -> None:
        """At the start of a pass, when the balance must have been adjusted on this very day."""
        adjusted = self._chores.latest().get("adjust balance")
        if adjusted is None or adjusted.day != self._chores.today():
            self._chores.adjust_balance()
        if self._layout.arrangement == "supply" and not self._bench.recorded(SupplyMeasured):
            self._chores.measure_supply()
        self.do_what_is_due(volume_ml, None)

    def adjust_again(self, volume_ml: float) -> None:
        """Have the balance adjusted. That clears the pan, so supply or gauge is then put back."""
        self._chores.adjust_balance()
        self._stand_on_balance(volume_ml)

    def do_what_is_due(self, volume_ml: float, level_mm: float | None) -> set[Chore]:
        """Have the bench made ready for so much water, and say what that took.

        `level_mm` is the gauge's level, if it is known.
        """
        chores = self._chores
        before = chores.latest()
        # Midnight does not hold up a run that nobody attends.
        if self._bench.now() - before["adjust balance"].time_s > _DAY_S:
            chores.adjust_balance()
        if not self._entry("temper water"):
            chores.temper_water()
        if self._left_ml("refill supply", self._layout.source_ml) < volume_ml:
            chores.fill_source()
        self._make_room(volume_ml, level_mm)
        if self._is_off_balance():
            self._stand_on_balance(volume_ml)
        return {chore for chore, done in chores.latest().items() if done != before.get(chore)}

    def _make_room(self, volume_ml: float, level_mm: float | None) -> None:
        layout = self._layout
        if layout.arrangement == "gauge" and (
            self._is_off_balance() or self._left_ml("empty gauge", self._room_ml()) < volume_ml
        ):
            self._chores.empty_gauge()
            level_mm = None
        if layout.full_level_mm is None:
            return
        level_mm = self._level_mm() if level_mm is None else level_mm
        if level_mm + volume_ml / layout.ml_per_mm > layout.full_level_mm:
            self._chores.empty_gauge()
            level_mm = self._level_mm()
        if level_mm < layout.plan.least_level_mm:
            self._chores.wet_bucket(layout.plan.least_level_mm - level_mm)

    def _stand_on_balance(self, volume_ml: float) -> None:
        self._chores.stand_on_balance()
        if self._layout.arrangement == "supply":
            return
        try:
            load = self._bench.record_quietly(DeadLoad(balance_g=self._weigh()))
        except NotAReading as fault:
            self._bench.stop(
                f"The balance, of {self._layout.balance.capacity_g:g} g, cannot weigh the gauge. "
                f"A heavy gauge needs a larger balance, or a weighed supply. {fault}"
            )
        if self._room_ml() < volume_ml:
            self._bench.stop(
                f"The gauge weighs {load.balance_g:.0f} g, so a balance of "
                f"{self._layout.balance.capacity_g:g} g has no room for {volume_ml:.0f} g of water."
            )

    def _is_off_balance(self) -> bool:
        """The pan is cleared for every adjustment. A gauge stands once it has been weighed."""
        stood = self._entry("stand supply on balance")
        if self._layout.arrangement == "gauge":
            stood = max((load.entry for load in self._bench.recorded(DeadLoad)), default=0)
        return stood < self._entry("adjust balance")

    def _room_ml(self) -> float:
        """The water that a gauge on the balance can take after emptying."""
        loads = self._bench.recorded(DeadLoad)
        dead_g = loads[-1].balance_g if loads else 0.0
        return min(self._layout.vessel_ml, self._layout.balance.capacity_g - dead_g)

    def _left_ml(self, chore: Chore, stock_ml: float) -> float:
        """What is left of the stock that this chore renews."""
        if not (renewed := self._entry(chore)):
            return 0.0
        doses = [dose for dose in self._bench.recorded(Dosed) if dose.entry > renewed]
        return stock_ml - sum(map(self._taken_ml, doses))

    def _taken_ml(self, dose: Dosed) -> float:
        if self._layout.pump.syringe_ml:
            return max(dose.set_ml, dose.water_g or 0.0)
        return ALLOWANCE * dose.set_ml if dose.water_g is None else dose.water_g

    def _entry(self, chore: Chore) -> int:
        """Where the journal last has this chore; 0 if it was never done."""
        done = self._chores.latest().get(chore)
        return done.entry if done else 0
