"""Run in the peers' environment: `clients.py NAME PORT` prints what that client reads, as JSON."""

import asyncio
import json
import sys


def nesp_lib(port):
    import nesp_lib

    pump = nesp_lib.Pump(nesp_lib.Port(port, 19200), safe_mode_timeout_s=20)
    pump.syringe_diameter_mm = 26.59
    pump.pumping_direction = nesp_lib.PumpingDirection.INFUSE
    pump.pumping_volume_ml = 0.5
    pump.pumping_rate_ml_per_min = 20.0
    pump.volume_infused_clear()
    pump.run()
    found = {
        "model": pump.model_number,
        "bore_mm": pump.syringe_diameter_mm,
        "rate_ml_min": pump.pumping_rate_ml_per_min,
        "infused_ml": pump.volume_infused_ml,
    }
    pump.safe_mode_timeout_s = 0
    return found


def pylabrobot(port):
    from pylabrobot.scales.mettler_toledo_backend import MettlerToledoWXS205SDUBackend

    async def weigh():
        balance = MettlerToledoWXS205SDUBackend(port=port, vid=None, pid=None)
        await balance.setup()
        found = {
            "serial": (await balance.request_serial_number()).strip('"'),
            "gross_g": await balance.read_stable_weight(),
        }
        await balance.tare_stable()
        found["tare_g"] = await balance.request_tare_weight()
        found["net_g"] = await balance.read_weight_value_immediately()
        await balance.stop()
        return found

    return asyncio.run(weigh())


def sartoriusb(port):
    import sartoriusb

    with sartoriusb.SartoriusUsb(port, timeout=3) as balance:
        weighing = balance.measure()
    return {"gross_g": float(weighing.value), "unit": weighing.unit, "stable": weighing.stable}


def pymeasure(resource):
    from pymeasure.instruments.agilent import Agilent34410A

    meter = Agilent34410A(
        resource, visa_library="@py", read_termination="\n", write_termination="\n", timeout=20_000
    )
    return {"model": meter.id.split(",")[1], "ohms": meter.resistance_4w}


if __name__ == "__main__":
    client, address = sys.argv[1:]
    print(json.dumps(globals()[client](address)))
