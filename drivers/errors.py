"""The errors that drivers raise. Each message names the instrument, what came, and what to try."""


class InstrumentError(Exception):
    """An instrument did not do what was asked."""


class PortError(InstrumentError):
    """The port cannot be opened, or has vanished."""


class NoReply(InstrumentError):
    """No usable reply came, after every retry that the protocol allows."""


class Garbled(InstrumentError):
    """From a parser: these bytes are no reply to the request. `Line` listens on, or asks again."""


class Refused(InstrumentError):
    """The instrument answered, but is set up wrongly or will not carry out the command."""


class NotAReading(InstrumentError):
    """The instrument answered, but with no value to trust: overload, unstable, an alarm."""


class Stale(NotAReading):
    """The newest value is too old to describe the present."""


class Restarted(InstrumentError):
    """The instrument restarted since `connect`, so its zero and settings may be gone."""
