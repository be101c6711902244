"""From the `port` of a bench file to an open port. A simulated run never loads pyserial."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from drivers.errors import PortError
from drivers.ports import LineSettings, Port
from drivers.ports.file_port import FilePort

if TYPE_CHECKING:
    from serial.tools.list_ports_common import ListPortInfo

# Other pyserial URLs write files or load classes, and an address may come in another's bundle.
_URLS = ("socket://", "rfc2217://")


class PortsUnlisted(PortError):
    """This computer cannot list its serial ports. They may still open by name."""


@dataclass(frozen=True)
class PortInfo:
    """`usb` is the address that finds this adapter under any name, if it has one."""

    device: str
    description: str
    usb: str | None


def open_port(role: str, address: str, line: LineSettings) -> Port:
    """Open a pyserial name or URL, `usb:SERIALNUMBER`, a VISA resource or `file:PATH-OR-GLOB`."""
    from drivers.ports.serial_port import SerialPort

    name = f"{role} on {address}"
    if address.startswith("file:"):
        return FilePort(name, address.removeprefix("file:"))
    if address.startswith("usb:"):
        return SerialPort(name, _device_at(name, address), line)
    if address.startswith(_URLS):  # before VISA, since an IPv6 host has "::" too
        return SerialPort(name, address, line)
    if "://" in address and not address.startswith(tuple(f"ASRL{url}" for url in _URLS)):
        raise PortError(f"{name}: cannot open the port. A URL must begin {' or '.join(_URLS)}.")
    if "::" in address:
        from drivers.ports.visa_port import VisaPort

        return VisaPort(name, address, line)
    return SerialPort(name, address, line)


def list_ports() -> list[PortInfo]:
    """The serial ports of this computer. Raises `PortsUnlisted` if it cannot tell."""
    found = _system_ports()
    numbers = [port.serial_number for port in found]
    return [
        PortInfo(
            port.device,
            "" if port.description == "n/a" else port.description,
            # The sockets of a multi-port adapter, and some cheap adapters, share one number.
            f"usb:{number}" if number and numbers.count(number) == 1 else None,
        )
        for port, number in zip(found, numbers, strict=True)
    ]


def durable_address(address: str) -> str | None:
    """The `usb:` address of a port, if it is an adapter with a serial number of its own."""
    if address.startswith("usb:"):
        return address
    names = {address.casefold()}
    if address.startswith("/dev/"):
        names.add(str(Path(address).resolve()).casefold())
    try:
        return next((port.usb for port in list_ports() if port.device.casefold() in names), None)
    except PortsUnlisted:
        return None


def _system_ports() -> "list[ListPortInfo]":
    try:
        from serial.tools.list_ports import comports

        return sorted(comports())
    except Exception as error:  # pyserial calls into the system, and passes on whatever it meets
        raise PortsUnlisted(
            f"The serial ports of this computer cannot be listed ({error}). "
            "Give each port by its own name, such as COM3 or /dev/ttyUSB0."
        ) from error


def _device_at(name: str, address: str) -> str:
    try:
        present = _system_ports()
    except PortsUnlisted as error:
        raise PortError(f"{name}: cannot look for the USB adapter. {error}") from error
    number = address.removeprefix("usb:").casefold()
    devices = sorted(
        port.device
        for port in present
        if port.serial_number and port.serial_number.casefold() == number
    )
    if not devices:
        raise PortError(
            f"{name}: no USB adapter has this serial number. "
            "Plug it in; `labctl ports` lists those present."
        )
    if len(devices) > 1:
        raise PortError(
            f"{name}: {' and '.join(devices)} share this serial number. Name the port itself."
        )
    return devices[0]
