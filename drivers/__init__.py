"""The instrument drivers. This module exports what a laboratory needs to write its own."""

from drivers.driver import Driver, Options
from drivers.errors import Garbled, InstrumentError, NotAReading, Refused, Restarted
from drivers.ports import Clock, LineSettings, Port
from drivers.protocols.line import Line, lines, match
from drivers.roles import BalanceFacts, Climate, GaugeFacts, GaugeReading, Identity, PumpFacts
from drivers.search import Found, Question, SearchLine

__all__ = [
    "BalanceFacts",
    "Climate",
    "Clock",
    "Driver",
    "Found",
    "Garbled",
    "GaugeFacts",
    "GaugeReading",
    "Identity",
    "InstrumentError",
    "Line",
    "LineSettings",
    "NotAReading",
    "Options",
    "Port",
    "PumpFacts",
    "Question",
    "Refused",
    "Restarted",
    "SearchLine",
    "lines",
    "match",
]
