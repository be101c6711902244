"""Renders the HTML templates. Every value is escaped, so users' text stays text."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from labctl.console.editing.values import as_text
from labctl.console.forms import NAME_FIELDS
from labctl.console.guard import LARGEST_UPLOAD_MB
from labctl.metrology.weights import mass_text
from labctl.reports import checks, tables
from labctl.reports.times import clock, duration, unbroken
from labctl.runner.acquisition import describe
from labctl.runner.forecast import forecast

_TEMPLATES = Environment(
    loader=PackageLoader("labctl.console"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATES.filters |= {
    "clock": clock,
    "describe": describe,
    "duration": duration,
    "fixed": lambda value, decimals: f"{value:z.{decimals}f}".replace("-", "\N{MINUS SIGN}"),
    "mass": mass_text,
    "minute": lambda time: f"{time:%Y-%m-%d %H:%M}",
    # Jinja's own `capitalize` would spoil the rest: "5 mL" must not become "5 ml".
    "sentence": lambda text: text[:1].upper() + text[1:],
    "unbroken": unbroken,
}
_TEMPLATES.globals |= {
    "tables": tables,
    "checks": checks,
    "forecast": forecast,
    "as_text": as_text,
    "name_fields": NAME_FIELDS,
    "largest_upload_mb": LARGEST_UPLOAD_MB,
}


def render(template: str, /, **context: object) -> str:
    return _TEMPLATES.get_template(template).render(context)
