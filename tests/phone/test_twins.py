"""The phone's mixer, network and whole engine give what the computer's do."""

from pathlib import Path

import numpy as np
import pytest

from benchmarks.clicks import find_clicks
from iola import load_song, load_walk
from iola.audio.clip import Clip
from iola.audio.clips import Clips, load_clips
from iola.audio.decode import decode_clip
from iola.audio.mixer import Mixer
from iola.core.cue import Cue
from iola.core.observations import Footfall
from iola.core.performer import Performer
from iola.core.sensing.decoder import OUTPUTS
from iola.core.sensing.features import INPUTS
from iola.detection.choose import motion_weights
from iola.detection.motion import NumpyNetwork
from iola.detection.weights import Weights
from iola.offline.perform import perform
from iola.phone.app import packed_model
from iola.profile import Profile
from iola.simulation.gait import sensor_signal
from iola.simulation.pace_plan import parse_plan
from iola.simulation.walker import simulate_footfalls
from iola.walks.setup import load_setup
from tests.audio.playing import RATE, TICK, positions_s, tone, wandering
from tests.phone import twins

A, B = Path("a"), Path("b")


def compact(sound):
    return Clip.of(np.atleast_2d(sound), RATE, compact=True)


def band(seconds=3):
    """A stereo chord, with bursts of noise both far apart and close together."""
    sound = np.stack([tone(seconds, 131, 196, 330, 494), tone(seconds, 131, 247, 587)])
    noise = np.random.default_rng(0).normal(0, 0.15, (2, 2400)) * np.exp(-np.arange(2400) / 300)
    for at_s in (0, 0.9, 0.94, 1.0, 1.08, 1.2, 2.5):
        sound[:, round(at_s * RATE) :][:, :2400] += noise
    return compact(sound)


def steady(speeds, start_s=0.0, **options):
    return [
        [Cue(0, A, "a", at_s, speed, **options)]
        for at_s, speed in zip(positions_s(speeds, start_s).tolist(), speeds.tolist(), strict=False)
    ]


def here(clips, ticks):
    mixer = Mixer(Clips([], RATE, clips), RATE)
    return np.concatenate([mixer.mix(cues, TICK)[0] for cues in ticks])


def test_the_mixers_agree_on_every_kind_of_cue():
    clips = {A: band(), B: compact(tone(0.5, 110))}
    speeds = wandering(1.07, 1.4)
    looped = [
        [Cue(n, B, "b", at_s - n / 2, speed) for n in range(3) if -0.1 < at_s - n / 2 < 0.55]
        for at_s, speed in zip(positions_s(speeds).tolist(), speeds.tolist(), strict=False)
    ]
    swelling = [[c._replace(gain=abs(n - 30) / 10)] for n, (c,) in enumerate(steady(np.ones(99)))]
    scenes = [
        *(steady(wandering(speed, 3 / speed), -0.05) for speed in (0.8, 0.93, 1.08, 1.25)),
        steady(np.ones(60), 0.3, from_s=0.4, fade_in_s=0.05, until_s=0.7, fade_out_s=0.1),
        steady(np.ones(30), 0.3, from_s=0.35, fade_in_s=0, until_s=0.5, fade_out_s=0),
        steady(np.ones(20), 0.5) + steady(np.ones(20), 1.9),
        looped,
        swelling + steady(np.ones(80), 0.99, gain=0.5),
    ]
    ticks = [cues for scene in scenes for cues in (*scene, [], [])]
    expected = here(clips, ticks)
    assert 0.88 < np.abs(expected).max() <= 1
    assert np.abs(twins.mixed_in_node(clips, ticks) - expected).max() < 2e-3


def test_the_mixers_agree_on_a_shipped_song():
    song, ticks = load_song("crosswalk"), []
    performer = Performer(song, type("Log", (), {"play": staticmethod(ticks.append)}))
    for step in simulate_footfalls(parse_plan("117 for 10s")):
        performer.observe(0, Footfall(step.time_s, step.time_s))
    while performer.ticks < 1000:
        performer.tick()
    every = load_clips(song, RATE, decode="on demand")
    clips = {cue.path: every[cue.path] for cues in ticks for cue in cues}
    expected = here(clips, ticks)
    assert len(clips) > 4
    assert np.std(twins.mixed_in_node(clips, ticks) - expected) < 1e-3 * np.std(expected)


def deck(ticks, **given):
    given = {"frames": 128 * 450, "shift": 0, "clips_at": 0} | given
    return twins.played_in_node("deck", [compact(tone(2))], twins.pack([A], ticks), **given)


def test_the_deck_plays_each_frame_in_its_place_and_bridges_late_cues():
    sound, faults = deck(steady(np.ones(100)), shift=1234)
    assert np.abs(sound - tone(2)[1234:][: len(sound)])[1000:].max() < 1e-4
    assert faults == {"late": 23, "dropouts": 0}


def test_the_deck_counts_a_gap_and_joins_in_step():
    sound, faults = deck(steady(np.ones(120)), clips_at=128 * 100)
    assert not sound[: 128 * 100].any()
    assert np.abs(sound - tone(2)[: len(sound)])[128 * 110 :].max() < 1e-4
    assert faults["dropouts"] == 1
    sound, faults = deck(steady(np.ones(10)))
    assert not sound[-1000:].any()
    assert faults["dropouts"] == 1


def random_model(gates, size=7, depth=3):
    shapes = {"embed": (5, INPUTS), "mix": (6, size), "head": (OUTPUTS, 6)}
    shapes = {f"{name}.%s": shape for name, shape in shapes.items()}
    for layer in range(depth):
        shapes[f"memory.%s_ih_l{layer}"] = (gates * size, size if layer else 5)
        shapes[f"memory.%s_hh_l{layer}"] = (gates * size, size)
    draw = np.random.default_rng(gates).normal
    arrays = {
        name % part: draw(0, 0.5, shape[:length]).astype(np.float32)
        for name, shape in shapes.items()
        for part, length in (("weight", 2), ("bias", 1))
    }
    return Weights("footfall", arrays, {**motion_weights(Profile()).meta})


@pytest.mark.parametrize("gates", [None, 3, 4], ids=["shipped", "GRU", "LSTM"])
def test_the_networks_agree(gates):
    weights = random_model(gates) if gates else motion_weights(Profile())
    frames = np.random.default_rng(1).normal(0, 0.4, (100, INPUTS)).astype(np.float32)
    model, values = packed_model(weights)
    outputs, _ = twins.in_node("network", model, weights=values, frames=frames.tobytes())
    expected = np.array(NumpyNetwork(weights)(frames.tolist()))
    assert expected.std(axis=0).min() > 1e-3
    assert np.abs(outputs.reshape(expected.shape) - expected).max() < 1e-3


def test_the_phones_driver_and_a_render_of_its_recording_make_the_same_sound(clicks, tmp_path):
    song, site = clicks
    steps = simulate_footfalls(parse_plan("102 for 12s, 124 for 12s"))
    wakes = twins.motion_wakes(sensor_signal(steps, "body", rate_hz=60, duration_s=24))
    wakes[400][1] += [{"do": "latency", "value": 120}, {"do": "tightness", "value": 0.9}]
    phone = twins.Driven(site)
    for wake in wakes:
        phone.wake(*wake)

    path = twins.save_recording(phone.messages, tmp_path)
    blocks = list(perform(song, load_walk(path), load_setup(path)))
    events = [event for block in blocks for event in block.events]
    assert {event.details["bpm"] for event in events if event.type == "take"} == {100, 125}
    assert sum(event.type == "crash" for event in events) >= 2
    rendered = np.concatenate([block.audio[:, 0] for block in blocks])[: 23 * RATE]

    clips = [decode_clip(site / name, RATE) for name in phone.sounds]
    sound, _ = twins.played_in_node("mix", clips, phone.cues)
    heard = sound.reshape(-1, 2, TICK)[:, 0].ravel()[: len(rendered)]
    (times_s, pitches), (expected_s, expected_pitches) = map(find_clicks, (heard, rendered))
    assert list(pitches) == list(expected_pitches)
    assert np.abs(times_s - expected_s).max() < 0.001
