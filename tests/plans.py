"""Short plans that still go through each procedure's every kind of work."""

import json

SHORT_STATIC = {
    "loads_g": [1000, 5000],
    "placings": 2,
    "repeatability_placings": 0,
    "eccentricity_placings": 0,
    "reversibility": False,
    "preload": False,
}
SHORT_INTENSITY = {"intensities_mm_h": [50], "runs": 2, "least_s": 60, "blank_s": 30}


def as_toml(plan):
    """For a plan without tables."""
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in plan.items())
