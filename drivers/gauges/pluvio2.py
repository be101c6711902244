"""The SDI-12 driver for the OTT Pluvio² L and S, and the base that the ASCII driver shares."""

import math
from abc import abstractmethod
from dataclasses import replace
from typing import TypeVar

from pydantic import PositiveFloat

from drivers.driver import Driver, Options
from drivers.errors import NoReply, NotAReading, Refused, Restarted
from drivers.gauges.pluvio2_values import (
    INTENSITY_UNITS,
    MODELS,
    RESTART_BITS,
    USB_BIT,
    Model,
    Units,
    gauge_facts,
    gauge_reading,
    gauge_status,
)
from drivers.ports import Clock, Port
from drivers.protocols.line import Numbers
from drivers.protocols.sdi12 import Sdi12, Sdi12Options
from drivers.protocols.sdi12_search import sdi12_questions
from drivers.roles import GaugeFacts, GaugeReading, Identity
from drivers.search import Found

_HOUSEKEEPING_S = 60.0


class Pluvio2Options(Options):
    model: Model = "L400"
    cycle_s: PositiveFloat = 6.0


Pluvio2OptionsT = TypeVar("Pluvio2OptionsT", bound=Pluvio2Options)


class Pluvio2(Driver[Pluvio2OptionsT]):
    role = "gauge"
    search_advice = "Unplug a Pluvio²'s USB cable."

    def __init__(self, port: Port, clock: Clock, options: Pluvio2OptionsT) -> None:
        super().__init__(port, clock, options)
        self._units = Units("mm/h" if options.model == "S" else "mm/min", fahrenheit=False)
        self._status = 0
        self._restarted = self._units_in_doubt = False

    @property
    def facts(self) -> GaugeFacts:
        """Resolutions are those of the factory's units until `connect` has asked the gauge."""
        return gauge_facts(self.options.model, self._units, self.options.cycle_s)

    def connect(self) -> Identity:
        identity = self._identify()
        self._units = self._ask_units()
        # A status bit is reported once more after its cause has gone.
        self._measure()
        self._status = gauge_status(self._measure())
        self._restarted = False
        return identity

    def read(self) -> GaugeReading:
        values = self._measure()
        status = gauge_status(values)
        raised, cleared = status & ~self._status, self._status & ~status
        self._restarted |= bool(raised & RESTART_BITS)
        # Only the service program, over USB, can change the units behind our back.
        self._units_in_doubt |= bool((raised | cleared) & USB_BIT)
        self._status = status
        if self._units_in_doubt:
            self._restarted |= self._ask_units() != self._units
            self._units_in_doubt = False
        if self._restarted:
            raise Restarted(
                f"{self.port.name}: the gauge has restarted or been set up anew. Check its supply."
            )
        return gauge_reading(self.port.name, values, self._units)

    def _wrong_model(self, found: str) -> Refused:
        return Refused(
            f"{self.port.name}: the bench file names a {MODELS[self.options.model].name}, but the "
            f"gauge says {found}. Correct `model` or `driver`."
        )

    @abstractmethod
    def _identify(self) -> Identity: ...

    @abstractmethod
    def _ask_units(self) -> Units: ...

    @abstractmethod
    def _measure(self) -> Numbers:
        """Measure once, and give the nine values as sent, and the further three if it has them."""


class Pluvio2Sdi12Options(Pluvio2Options, Sdi12Options):
    pass


def _recognise(found: Found) -> Found | None:
    if found.identity.model == "PLUV2S":
        return Found(found.identity, {**found.options, "model": "S"})
    if found.identity.model.startswith("PLUV2"):
        return replace(found, note="It cannot say its model: read its plate.")
    return None


class Pluvio2Sdi12(Pluvio2[Pluvio2Sdi12Options]):
    options_model = Pluvio2Sdi12Options
    search_questions = sdi12_questions(_recognise)

    def __init__(self, port: Port, clock: Clock, options: Pluvio2Sdi12Options) -> None:
        super().__init__(port, clock, options)
        advice = (
            "Check the supply, `address` and `adapter`. "
            "The Pluvio² is silent while its USB cable is in."
        )
        self._sensor = Sdi12(port, clock, options, advice)
        self._housekeeping: Numbers = ()
        self._housekeeping_due = -math.inf

    def _identify(self) -> Identity:
        identity = self._sensor.identify()
        if identity.model not in ("PLUV2", f"PLUV2{self.options.model[0]}"):
            raise self._wrong_model(f"{identity.maker} {identity.model}")
        return identity

    def _ask_units(self) -> Units:
        intensity = INTENSITY_UNITS[self._sensor.setting("OUI", len(INTENSITY_UNITS))]
        fahrenheit = self._sensor.optional_setting("OUT", 2)
        return Units(intensity, None if fahrenheit is None else fahrenheit == 1)

    def _measure(self) -> Numbers:
        values = self._group(0, count=9)
        # Straight after M, so that next to nothing is lost should M1 clear the amounts too.
        if self.clock.now() >= self._housekeeping_due:
            self._read_housekeeping()
        return values + self._housekeeping

    def _read_housekeeping(self) -> None:
        """Supply and temperatures are only nice to know: a gauge need never have had them."""
        try:
            self._housekeeping = self._group(1, count=3)
            self._housekeeping_due = self.clock.now() + _HOUSEKEEPING_S
        except (NoReply, NotAReading, Refused):
            if self._housekeeping:
                raise
            self._housekeeping_due = math.inf

    def _group(self, group: int, count: int) -> Numbers:
        values = self._sensor.measure(group)
        if len(values) != count:
            raise self._wrong_model(f"{len(values)} values where {count} are due")
        return values
