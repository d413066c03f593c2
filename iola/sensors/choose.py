"""From the text of `--sensor` to sensors. Each kind's libraries load only if it is chosen."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from iola.core.errors import IolaError, did_you_mean
from iola.core.pace.limits import FASTEST_PACE, SLOWEST_PACE
from iola.sensors.sensor import Sensor
from iola.sensors.tap import USUAL_PACE, Tap
from iola.walks.walk import Walk

if TYPE_CHECKING:
    from iola.sensors.bluetooth import BluetoothSensor, Radio

KINDS = ("metawear", "witmotion", "phyphox", "mic", "tap", "sim")
MAX_SHOES = 2


def bluetooth_makes() -> "dict[str, type[BluetoothSensor]]":
    from iola.sensors.metawear import MetaWear
    from iola.sensors.witmotion import WitMotion

    return {"metawear": MetaWear, "witmotion": WitMotion}


def choose_sensors(
    choices: Sequence[str | Walk], load_walk: Callable[[Path], Walk], seed: int = 0
) -> list[Sensor]:
    """Nothing is connected until a sensor runs."""
    radio: Radio | None = None
    sensors: list[Sensor] = []
    for choice in choices:
        kind, _, detail = choice.partition(":") if isinstance(choice, str) else ("", "", "")
        match kind.casefold():
            case "metawear" | "witmotion" as make:
                from iola.sensors import bluetooth

                radio = radio or bluetooth.Radio()
                sensors.append(bluetooth_makes()[make](detail, radio))
            case "phyphox":
                from iola.sensors.phyphox import Phyphox

                sensors.append(Phyphox(detail))
            case "mic":
                from iola.sensors.microphone import Microphone

                sensors.append(Microphone(detail))
            case "tap" if not detail:
                sensors.append(Tap(seed=seed))
            case "sim":
                sensors.append(Tap(_pace(detail), seed))
            case _:
                from iola.sensors.replay import Replay

                walk = load_walk(_existing(choice)) if isinstance(choice, str) else choice
                sensors.append(Replay(walk))
    _check_together(sensors)
    return sensors


def _pace(text: str) -> float:
    try:
        if SLOWEST_PACE <= (pace := float(text or USUAL_PACE)) <= FASTEST_PACE:
            return pace
    except ValueError:
        pass
    raise IolaError(f"sim:{text} needs a pace from {SLOWEST_PACE:g} to {FASTEST_PACE:g}.")


def _existing(choice: str) -> Path:
    path = Path(choice)
    if not path.exists():
        raise IolaError(
            f"{choice} is neither a file nor a sensor. The sensors are {', '.join(KINDS)}."
            + did_you_mean(choice.partition(":")[0], KINDS)
        )
    return path


def _check_together(sensors: Sequence[Sensor]) -> None:
    kinds = [sensor.kind for sensor in sensors]
    if "footfall" in kinds and len(kinds) > 1:
        raise IolaError("tap, sim or a list of footfalls gives every step: use it alone.")
    if kinds.count("sound") > 1:
        raise IolaError("Give at most one microphone or sound file.")
    if sum(sensor.channels for sensor in sensors if sensor.kind == "motion") > MAX_SHOES:
        raise IolaError("Give at most two motion sensors, one for each shoe.")
