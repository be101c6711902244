"""Puts the finished layout and plots into the certificate's language."""

from collections.abc import Iterator
from typing import Any

from labctl.certificates.content.gathering import Content
from labctl.certificates.text import Verbatim
from labctl.languages import Translator
from labctl.results import Figure

# What the template reads and does not print.
_NOT_TEXT = ("kind", "file", "language")


def translator_for(content: Content) -> Translator:
    return Translator(content.particulars.language, _names(content))


def _names(content: Content) -> Iterator[str]:
    """Users' words that stand inside our sentences."""
    yield content.number
    if isinstance(content.model, Verbatim):
        yield content.model
    for each in content.calibrations:
        equipment, gauge = each.setup.equipment, each.setup.gauge
        yield from (each.session, *each.versions, gauge.level_name, gauge.intensity_name)
        for admission in each.history.admissions:
            yield from admission.weights
        for weight in equipment.weights:
            yield from (weight.marking, weight.id or "")
        for instrument in equipment.instruments.values():
            yield from (instrument.id, instrument.serial)
        yield from (identity.serial for identity in each.setup.identities.values())


def translated(data: Any, translate: Translator) -> Any:
    """A layout, with all but its `Verbatim` strings translated."""
    if isinstance(data, dict):
        return {
            key: value if key in _NOT_TEXT else translated(value, translate)
            for key, value in data.items()
        }
    if isinstance(data, list):
        return [translated(value, translate) for value in data]
    is_ours = isinstance(data, str) and not isinstance(data, Verbatim)
    return translate(data) if is_ours else data


def translated_figure(figure: Figure, translate: Translator) -> Figure:
    series = (each.model_copy(update={"label": translate(each.label)}) for each in figure.series)
    labels = {"x_label": translate(figure.x_label), "y_label": translate(figure.y_label)}
    ticks = tuple(map(translate, figure.x_ticks))
    return figure.model_copy(update=labels | {"series": tuple(series), "x_ticks": ticks})
