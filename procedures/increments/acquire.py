"""Carries out the increments procedure at the bench."""

from labctl.bench import Bench, Placer, Prompt, Provisional
from labctl.metrology import Weight, mass_text
from procedures.increments.attempts import attempts
from procedures.increments.checks import REMEDIES, Audit
from procedures.increments.cues import Cues
from procedures.increments.editions import rules_of
from procedures.increments.plan import IncrementsPlan, series_step

_MOST_ATTEMPTS = 5


def acquire(bench: Bench, plan: IncrementsPlan) -> None:
    placer = Placer(bench, plan)
    cues = Cues(bench, plan, placer.watch)
    for _ in bench.remaining([Placer.PREPARATION]):
        placer.prepare()
    for _ in bench.remaining([series_step(plan, bench.setup)]):
        for _ in range(_MOST_ATTEMPTS):
            if _series(bench, plan, placer, cues) and _stands(bench, plan, placer, cues):
                break
        else:
            bench.stop(f"The series failed {_MOST_ATTEMPTS} times running.")


def _series(bench: Bench, plan: IncrementsPlan, placer: Placer, cues: Cues) -> bool:
    """From the bare tare through every weight. False if the operator wants to begin again."""
    orifice = plan.orifice_of(bench.setup.gauge)
    weights, g_per_mm = plan.weights_on(bench.setup), orifice.g_per_mm
    start_mm = level_mm = cues.start()
    for count, weight in enumerate(weights, start=1):
        increment = cues.place(weights[:count])
        found_g = (increment.level_mm - level_mm) * g_per_mm
        if abs(found_g - weight.nominal_g) > weight.nominal_g / 2:
            slip = orifice.slip(found_g / g_per_mm, weight.nominal_g) if count == 1 else ""
            if not placer.keeps(_missed_placing(weight, found_g, slip), weight.nominal_g, found_g):
                return False
            increment = increment.model_copy(update={"doubted": True})
        level_mm = increment.level_mm
        nominal_mm = sum(each.nominal_g for each in weights[:count]) / g_per_mm
        so_far = Provisional(nominal_mm, "mm", level_mm - start_mm - nominal_mm, "mm")
        text = f"{weight.marking}: {round(level_mm - start_mm, 6):g} mm in all"
        bench.record(increment, text, so_far if increment.settled else None)
    return True


def _stands(bench: Bench, plan: IncrementsPlan, placer: Placer, cues: Cues) -> bool:
    """Back to the bare tare, and the checks. False if the operator has mended what one found."""
    if not rules_of(bench.setup).checks_bench:
        return True
    cues.take_off()
    if doubtful := Audit(attempts(bench.recorded), plan, bench.setup).to_weigh_alone():
        cues.weigh_alone(doubtful)
    audit = Audit(attempts(bench.recorded), plan, bench.setup)
    failed = next((check for check in audit.mendable() if check.passed is False), None)
    cues.interval_s = audit.interval_needed_s(cues.interval_s)
    return not (failed and placer.mends(failed, f"{REMEDIES[failed.id]} Redo begins again."))


def _missed_placing(weight: Weight, found_g: float, slip: str) -> Prompt:
    return Prompt(
        text=f"Missed placing? The gauge rose by {found_g:z.1f} g, "
        f"not {mass_text(weight.nominal_g)}",
        detail=f"Redo begins the series again. Keep the reading only if {weight.marking}, "
        f"and nothing else, went on at its cue; the result will say so.{slip}",
    )
