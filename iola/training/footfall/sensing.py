"""What becomes of an episode in some sensor and on some link, up to the detector's even grid."""

from dataclasses import dataclass, replace

import numpy as np

from iola.arrays import Times
from iola.core.observations import Footfall
from iola.detection.recurrent import Frames
from iola.detection.timed import clocked
from iola.readings import Samples
from iola.simulation.gait import sensor_signal
from iola.simulation.gait.shapes import RATE_HZ, Curve, Dice, G, any_rotation, smooth
from iola.simulation.link import CROWDED, RadioLink, deliveries
from iola.training.footfall.episode import EPISODE_S, TIME_S, Episode

_RATES_HZ = (50, 60, 60, 100, 100, 100, 100, 200, 200, 200)
_WATCH_RATES_HZ, _WATCHES = (12.5, 12.5, 25), 0.18
"""Of the sensors that are not on a shoe, this share are as slow as a watch's."""
_BROWSER_STEP_G = 0.1 / G
_RANGES_G = (2, 2, 4, 4, 8, 8, 16, 16, 16, 16)
_JOURNEYS, _JOURNEY_S = 24, 3 * EPISODE_S
_GRID_S = np.arange(len(TIME_S) + 1) / RATE_HZ


@dataclass(frozen=True, slots=True, eq=False)
class Journey:
    """The samples that got through a link: when each was taken, and when the clock thought so."""

    taken_s: Times
    clocked_s: Times


def journeys(dice: Dice) -> list[Journey]:
    """Simulated links, each heard through the real sample clock once, to serve many episodes."""
    walk = [Footfall(time_s, time_s) for time_s in np.arange(1, _JOURNEY_S, 0.55).tolist()]
    made = []
    for seed in range(_JOURNEYS):
        link, rate_hz = replace(CROWDED, choked=dice(0.3, 0.6)), 200
        if seed % 2:
            packet, rate_hz = (1, 3)[seed // 2 % 2], (100, 200)[seed // 4 % 2]
            link = RadioLink(dice(0.015, 0.06), packet, lost=dice(0, 0.35), jitter_s=dice(0, 0.005))
        whole = sensor_signal(walk, "shoe", rate_hz=rate_hz, seed=seed)
        kept, arrival_s = deliveries(whole.arrival_s, link, seed)
        timed = clocked(Samples(arrival_s, whole.accel_g[kept]))
        when_s = dict(zip(map(bytes, whole.accel_g), whole.arrival_s, strict=True))
        taken_s = np.array([when_s[bytes(value)] for value in timed.accel_g])
        # No clock can know a link's constant delay, so the labels share it.
        made.append(Journey(taken_s, timed.taken_s - np.median(timed.taken_s - taken_s)))
    return made


def sense(episode: Episode, links: list[Journey], dice: Dice) -> Frames:
    """(samples, 3) at the detector's rate."""
    rng, accel_g, on_shoe = dice.rng, episode.accel_g, episode.truth.placement == "shoe"
    if dice.chance(0.08 if on_shoe else 0.15):
        accel_g = accel_g - _gravity_as_apps_find_it(episode, dice)
    elif episode.gravity_g is not None and dice.chance(0.1):
        # Some sensors turn their readings to the world's axes, so gravity hardly moves.
        accel_g = accel_g + dice(0.3, 1) * (episode.gravity_g.mean(axis=0) - episode.gravity_g)
    if on_shoe and dice.chance(0.07):  # Muffled by a soft strap or a filter.
        accel_g = smooth(accel_g, dice(0.08, 0.3))
    elif dice.chance(0.22):
        accel_g = smooth(accel_g, dice.scale(0.015, 0.07))
    accel_g = accel_g @ (any_rotation(rng) * rng.normal(1, 0.025, 3)) + rng.normal(0, 0.015, 3)

    watch = not on_shoe and dice.chance(_WATCHES)
    period_s = 1 / rng.choice(_WATCH_RATES_HZ if watch else _RATES_HZ)
    taken_s = clocked_s = np.arange(-rng.random() * period_s, EPISODE_S, period_s)
    in_browser = not watch and dice.chance(0.15)
    if in_browser:
        clocked_s = np.sort(taken_s + rng.normal(0, dice(0, 0.004), len(taken_s)))
    elif links and not watch and dice.chance(0.18 if on_shoe else 0.06):
        journey = links[rng.integers(len(links))]
        start_s = dice(0, _JOURNEY_S - EPISODE_S - 1)
        part = slice(*np.searchsorted(journey.clocked_s, [start_s, start_s + EPISODE_S]))
        taken_s, clocked_s = journey.taken_s[part] - start_s, journey.clocked_s[part] - start_s
    range_g, noise_g = rng.choice(_RANGES_G), dice.scale(0.0007, 0.025) * dice.chance(0.97)
    read_g = np.array([np.interp(taken_s, TIME_S, axis) for axis in accel_g.T])
    read_g = np.clip(read_g + noise_g * rng.standard_normal(read_g.shape), -range_g, range_g)
    if in_browser:
        read_g = np.round(read_g / _BROWSER_STEP_G) * _BROWSER_STEP_G

    # The mean of each period, as the detector's resampler takes it: two of the simulator's.
    fine_g = np.array([np.interp(_GRID_S, clocked_s, axis) for axis in read_g], np.float32)
    halves_g = (fine_g[:, :-1] + fine_g[:, 1:]) / 2
    even_g: Frames = (halves_g[:, ::2] + halves_g[:, 1::2]) / 2
    return even_g.T


def _gravity_as_apps_find_it(episode: Episode, dice: Dice) -> Curve:
    """With a gyroscope, as the mean of the whole file, or as the mean of the recent past."""
    if episode.gravity_g is not None and dice.chance(0.5):
        return episode.gravity_g
    if dice.chance(0.3):
        mean_g: Curve = episode.accel_g.mean(axis=0)
        return mean_g
    gravity_g, width = episode.accel_g, int(dice.scale(0.25, 2.5) * RATE_HZ)
    ahead = width // 2 * dice.chance(0.4)
    sums = np.cumsum(np.pad(gravity_g, ((width - ahead, ahead), (0, 0)), "edge"), axis=0)
    return (sums[width:] - sums[:-width]) / width
