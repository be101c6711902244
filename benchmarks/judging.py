"""What the fault campaigns ask of a run, and how they print their targets."""

from labctl.journal.events import ignore
from labctl.runner.replay import replay

_MOST_RESUMES = 5


def resume_to_the_end(run):
    """Returns how many resumes it took."""
    resumes = 0
    while run.stopped and resumes < _MOST_RESUMES:
        resumes += 1
        run.resume()
    return resumes


def misses_in_U(run):
    """How far each point is from the simulator's truth."""
    truth = run.surroundings.truth
    match run.session.procedure:
        case "static":
            return [
                abs(p["error_g"] - truth.static_error_g(p["reference_g"])) / p["U_g"]
                for p in run.points
            ]
        case "increments":
            return [
                abs(p["error_mm"] - truth.static_error_mm(p["nominal_g"])) / p["U_mm"]
                for p in run.points
            ]
        case "intensity":
            return [
                abs(p["error_mm"] - truth.pumped_error_mm(p["reference_mm"], p["intensity_mm_h"]))
                / p["U_mm"]
                for p in run.points
            ]
        case _:
            return [abs(p["t63_s"] - truth.time_to_63_s()) / p["U_t63_s"] for p in run.points]


def replay_faults(session, records, listener=ignore):
    """A session of this very code must replay from its bytes."""
    again = replay(session, records, listener)
    return [] if again.identical else [f"{session} {again.statement}"]


def faults_of(run):
    """Of a run that should be complete by now. One point in twenty may miss by U, none by 2 U."""
    if run.stopped:
        return [f"never finished: {run.stopped.reason}"]
    faults = []
    if (miss := max(misses_in_U(run))) > 2:
        faults.append(f"a point is {miss:.1f} U from the truth")
    faults += replay_faults(run.name, run.records)
    if run.surroundings.pump_is_turning:
        faults.append("the pump was left running")
    return faults


def report(*targets):
    """Print each (what, measured, target, is met). Returns the exit code."""
    for what, measured, target, is_met in targets:
        print(f"{what:<52}{measured!s:>18}   {target}{'' if is_met else '   MISSED'}")
    return 0 if all(target[-1] for target in targets) else 1
