"""Proves with a test dose that a station's pump, balance and gauge are connected to each other.

This finds tubes or cables that are crossed between stations.
"""

from collections.abc import Callable

from labctl.framework.bench import Bench
from labctl.framework.settling import GaugeWatch
from labctl.journal.prompts import Prompt
from labctl.methods.water.layout import TRIM_ML, WaterLayout
from labctl.methods.water.observations import Paired
from labctl.metrology.gravimetry import rise_mm

# An empty line keeps up to 60 % of the dose. Crossed tubes or cables give nothing at all.
_LEAST, _MOST = 0.25, 1.5
_TIPS = 4
UNPROVEN = "Its pairing is not yet proven, so tubes or cables may be crossed."


def prove_pairing(
    bench: Bench, layout: WaterLayout, flush: Callable[[float], float], line_ml: float
) -> None:
    """Pump a test dose while no other unproven station does.

    Stations whose pairing is already proven may keep pumping. `flush` pumps so many millilitres,
    and returns the grams that the balance saw. `line_ml` is what the line may yet take up.
    """
    gauge, watch = layout.gauge, GaugeWatch(bench, layout.plan.settling)
    tip_ml = (gauge.mm_per_tip or 0.0) * layout.ml_per_mm
    set_ml = line_ml + max(TRIM_ML, _TIPS * tip_ml)
    watch.settle()
    with bench.turn("its turn to prove its tubes and cables"):
        bench.instruct(Prompt(text="Proving the pairing", detail="Leave the bench untouched."))
        # A neighbour's dose may have fallen in meanwhile.
        start_mm = (watch.poll() or watch.settle()).level_mm
        balance_g, gauge_ml = flush(set_ml), 0.0
        due_s = bench.now() + layout.rest_s + gauge.cycle_s
        while gauge_ml < _LEAST * set_ml and bench.now() < due_s:
            if reading := watch.poll():
                gauge_ml = rise_mm(start_mm, reading.level_mm, gauge.wraps_at_mm) * layout.ml_per_mm
    bench.suspect("")
    seen = (
        f"of {set_ml:.0f} mL, the balance saw {balance_g:z.1f} g and the gauge {gauge_ml:z.1f} mL"
    )
    if not all(_LEAST * set_ml <= ml <= _MOST * set_ml for ml in (balance_g, gauge_ml)):
        bench.stop(
            f"Tubes or cables may be crossed: {seen}. Follow the line from station "
            f"{bench.setup.station}'s supply to its gauge, and check ports, address and channel."
        )
    bench.record(Paired(set_ml=set_ml, balance_g=balance_g, gauge_ml=gauge_ml), f"Paired: {seen}")
