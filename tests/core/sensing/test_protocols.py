import json
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from iola.core.errors import IolaError
from iola.core.sensing import metawear_protocol as metawear
from iola.core.sensing import phyphox_protocol as phyphox
from iola.core.sensing.repeats import RepeatFilter
from iola.core.sensing.witmotion_protocol import FrameParser

hexed = bytes.fromhex
R, RL, S, EARLY = (
    metawear.chip_from(hexed(f"03 80 {id}")) for id in ("0101", "0102", "0400", "0100")
)
PACKED = "62 B7 53 0D E9 FD 16 D0 4D 0E 57 02 8A FF A1 05 0A 01"
counts = st.tuples(*[st.integers(-32768, 32767)] * 3)


@pytest.mark.parametrize(("chip", "register"), [(R, "1C"), (RL, "1C"), (S, "05")])
def test_packed_samples_match_the_vendors_vectors(chip, register):
    expected = [(-4.539, 0.833, -0.131), (-2.995, 0.894, 0.146), (-0.029, 0.352, 0.065)]
    samples = metawear.samples_from(hexed(f"03 {register} {PACKED}"), chip, 4096)
    np.testing.assert_allclose(samples, expected, atol=6e-4)


def test_plain_samples_battery_and_interval_match_the_vendors_vectors():
    samples = metawear.samples_from(hexed("03 04 16 C4 94 A2 2A D0"), EARLY, 8192)
    np.testing.assert_allclose(samples, [(-1.872, -2.919, -1.495)], atol=6e-4)
    assert metawear.battery_from(hexed("11 8C 63 34 10")) == 99
    assert metawear.revision_from(hexed("11 80 00 0A 07 00")) == 10
    assert metawear.interval_request(750, 1000, 128, 16384) == hexed(
        "11 09 58 02 20 03 80 00 66 06"
    )


def test_one_chips_data_register_means_nothing_on_the_other():
    assert metawear.samples_from(hexed(f"03 05 {PACKED}"), R) is None
    assert hexed("03 05 00") not in metawear.stop_commands(R)


@pytest.mark.parametrize(
    ("reply", "words"),
    [("03 80", "no accelerometer"), ("03 80 00 01", "MMA8452Q"), ("03 80 09 00", "unknown")],
)
def test_a_chip_that_cannot_be_configured_is_refused_by_name(reply, words):
    with pytest.raises(IolaError, match=f"{words}.*MetaMotion"):
        metawear.chip_from(hexed(reply))


@given(st.lists(counts, min_size=3, max_size=3))
def test_any_packed_counts_decode_exactly(triples):
    packet = b"\x03\x1c" + b"".join(struct.pack("<3h", *triple) for triple in triples)
    assert metawear.samples_from(packet, R) == [tuple(n / 2048 for n in t) for t in triples]


@given(st.sampled_from([b"", b"\x03\x1c", b"\x11\x8c", b"\x11\x80"]), st.binary(max_size=24))
def test_any_metawear_packet_gives_values_in_range_or_nothing(head, tail):
    samples = metawear.samples_from(head + tail, R)
    assert samples is None or (np.shape(samples) == (3, 3) and np.abs(samples).max() <= 16)
    assert 0 <= (metawear.battery_from(head + tail) or 0) <= 100
    assert 0 <= metawear.revision_from(head + tail) <= 255


def frame(triple, length=20):
    dated = bytes(12) + bytes([26, 6, 22, 11, 35, 19]) + struct.pack("<H", 853)
    return (b"\x55\x61" + struct.pack("<3h", *triple) + dated)[:length]


def parsed(stream, size):
    parser = FrameParser()
    pieces = [parser.feed(stream[at : at + size]) for at in range(0, len(stream), size)]
    return [[2048 * axis for axis in sample] for piece in pieces for sample in piece]


@given(st.lists(counts, min_size=1, max_size=12), st.integers(1, 70), st.sampled_from([16, 20, 28]))
def test_witmotion_frames_decode_the_same_however_they_are_split(triples, size, length):
    register_reply = b"\x55\x71" + bytes(18)
    stream = register_reply + b"".join(frame(triple, length) for triple in triples)
    assert parsed(stream, size) == [list(triple) for triple in triples]


@pytest.mark.parametrize("kept", range(1, 20))
def test_witmotion_finds_its_feet_again_after_a_cut_frame(kept):
    stream = frame((1, 2, 3))[:kept] + frame((0, 0, 2048)) * 3
    # Eight bytes hold a whole sample, and with the next frame they look like one of 28.
    cut, after = {8: (1, 2), 16: (1, 3)}.get(kept, (0, 3))
    assert parsed(stream, 80) == [[1, 2, 3]] * cut + [[0, 0, 2048]] * after


@pytest.mark.parametrize("length", [16, 20, 28])
def test_a_witmotion_frame_that_comes_alone_is_given_at_once(length):
    parser = FrameParser()
    assert [parser.feed(frame((0, 0, 2048), length)) for _ in range(3)] == [[(0, 0, 1)]] * 3


@given(st.lists(st.binary(max_size=60), max_size=10))
def test_witmotion_noise_never_gathers_or_stops_later_frames(noise):
    parser = FrameParser()
    for data in noise:
        assert np.abs(parser.feed(data)).max(initial=0) <= 16
    assert parser.feed(frame((0, 0, 2048)) * 3)[-1] == (0, 0, 1)


def kept(packets):
    repeats = RepeatFilter()
    return bytes(packet for packet in packets if not repeats.is_copy(bytes([packet])))


def test_packets_that_all_come_twice_are_halved_and_a_still_sensors_are_kept():
    assert kept(b"abccddeeeeffgh") == b"abccdeefgh"
    assert kept(b"abbbbbbcddef") == b"abbbbbbcddef"


EXPERIMENT = phyphox.Experiment(("t", "x", "y", "z"), True)


def reply(**columns):
    buffers = {name: {"buffer": values} for name, values in columns.items()}
    return json.dumps({"buffer": buffers, "status": {"session": "a", "measuring": True}}).encode()


def test_phyphox_names_come_from_the_experiment_and_are_escaped():
    outputs = [{"t": "acc time"}, {"x": "a&b"}, {"y": "y"}, {"z": "z"}]
    inputs = [{"source": "gyroscope"}, {"source": "linear_acceleration", "outputs": outputs}]
    experiment = phyphox.experiment_from(json.dumps({"inputs": inputs}).encode())
    assert not experiment.has_gravity
    assert experiment.query(1.5).startswith(
        "/get?acc%20time=1.500000000&a%26b=1.500000000%7Cacc%20"
    )


def test_phyphox_rows_that_are_old_null_or_unfinished_are_left_out():
    columns = {"x": [0, 9.80665, None, 0, 0], "y": [0] * 5, "z": [0] * 4}
    batch = phyphox.batch_from(reply(t=[1.0, 1.1, 1.2, 1.3, 1.4], **columns), EXPERIMENT, 1.0)
    assert batch.phone_s == [1.1, 1.3]
    assert batch.accel_g[0] == (1, 0, 0)


leaves = st.none() | st.floats() | st.integers() | st.text(max_size=3)
keys = st.sampled_from(["inputs", "source", "outputs", "buffer", "status", "t", "x"])
trees = st.recursive(
    leaves, lambda t: st.lists(t, max_size=4) | st.dictionaries(keys, t, max_size=3)
)
columns = st.lists(st.floats(0, 50) | leaves, max_size=6) | trees


@given(trees, columns, columns)
def test_any_phyphox_reply_gives_sound_samples_or_a_value_error(tree, times, values):
    for text in (json.dumps(tree).encode(), reply(t=times, x=values, y=values, z=values)):
        try:
            batch = phyphox.batch_from(text, EXPERIMENT, None)
        except ValueError:
            with pytest.raises(ValueError):
                phyphox.experiment_from(b'{"inputs": [' + text + b", 1]}")
        else:
            assert np.isfinite(batch.accel_g).all() and (np.diff(batch.phone_s) > 0).all()


@pytest.mark.parametrize("text", [b" " * 4_000_001, b"[" * 100_000, b"<html>"], ids=len)
def test_a_huge_deep_or_foreign_reply_is_refused(text):
    with pytest.raises(ValueError, match=r"longer than|not JSON"):
        phyphox.batch_from(text, EXPERIMENT, None)
