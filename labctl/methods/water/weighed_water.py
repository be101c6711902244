"""The checks, statements and warnings about a session's water, for its result."""

from labctl.methods.water.checks import checks, controls
from labctl.methods.water.metered_water import MeteredWater
from labctl.methods.water.observations import ChoreDone
from labctl.results import Check, Control, listed


class WeighedWater(MeteredWater):
    @property
    def checks(self) -> tuple[Check, ...]:
        return checks(self) if self.rules.checks_bench else ()

    @property
    def controls(self) -> tuple[Control, ...]:
        return controls(self)

    @property
    def adjustments(self) -> list[str]:
        """A sentence on the balance's adjustment, if there was one."""
        done = self.evidence.of(ChoreDone)
        days = sorted({each.day for each in done if each.chore == "adjust balance"})
        return [f"The balance was adjusted before use, on {listed(days)}."] if days else []

    @property
    def statements(self) -> list[str]:
        found = [self.room.statement, self.temperature.statement, *self.adjustments]
        rates = [blank.rate for blank in self.balance_blanks.measured]
        losses = (f"{-3600 * rate.g_s:z.2f} g/h".replace("-", "−") for rate in rates)
        if rates:
            found.append(
                "Evaporation from the balance, measured with the pump at rest, was "
                f"{listed(dict.fromkeys(losses))}. The reference is corrected for it."
            )
        if self.arrangement == "supply":
            least, most = self.supply.dipping_fractions
            found.append(
                f"The reference is lowered by {50 * (least + most):.2f} % for the upthrust on the "
                f"tube that dips into the supply: {self.supply.tube_mm:g} mm across, in a vessel "
                f"of {self.supply.vessel_mm:g} mm."
            )
        return found

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.temperature.warnings, *self.room.warnings)
