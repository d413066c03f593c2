import asyncio
from types import SimpleNamespace

import pytest

from iola.host import system
from iola.sensors.bluetooth import Radio
from iola.sensors.metawear import MetaWear
from tests.rigs import firmware


@pytest.mark.parametrize("macos", [False, True])
def test_the_connection_interval_is_one_that_apple_grants(monkeypatch, macos):
    monkeypatch.setattr(system, "MACOS", macos)
    board = firmware.MetaWear(None, {"chip": [1, 1], "drift": 0, "left_streaming": False})
    sensor = MetaWear("", Radio())

    async def write(_, command, response):
        if reply := board.obey(command):
            sensor.receive(reply, None)

    asyncio.run(sensor.start(SimpleNamespace(write_gatt_char=write)))
    assert board.interval_ms == 15
