"""A scene as the page receives it: pieces of HTML by name, and figures to plot."""

from typing import Any

from labctl.console.scene import Scene
from labctl.console.templating import render

View = dict[str, Any]

_PARTS = ("progress", "instruction", "platform", "values", "taken", "conditions", "notices")


def screen(scene: Scene, now_s: float, **context: object) -> View:
    """Ages and the time left are as of `now_s`. Only with a `run` are there buttons."""
    context = {"scene": scene, "now_s": now_s, "run": None} | context
    errors = scene.errors_figure()
    return {
        "parts": {part: render(f"run/{part}.html", **context) for part in _PARTS},
        "plots": {
            "traces": scene.traces.plots(),
            "errors": [errors.model_dump() | {"shows_zero": True}] if errors else [],
        },
        "taken": scene.taken[0].entry if scene.taken else 0,
        "question": scene.prompted.number if scene.prompted and scene.prompted.needs_answer else 0,
        "alarm": bool(scene.alarm),
    }
