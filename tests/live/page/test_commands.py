import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from iola.live.page.commands import FORMS, parse_command
from iola.live.page.guards import Allowance


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[]",
        "[" * 5000,
        '{"do": ["save"]}',
        '{"do": "pages", "value": 0}',
        '{"do": "volume"}',
        '{"do": "volume", "value": 1.01}',
        '{"do": "volume", "value": NaN}',
        '{"do": "volume", "value": true}',
        '{"do": "volume", "value": "1"}',
        '{"do": "latency", "value": -1}',
        '{"do": "tap", "host_s": 1e999}',
        '{"do": "pause", "value": 1}',
        '{"do": "save", "path": "elsewhere.json"}',
        '{"do": "tune", "name": "\\u001b[2J", "value": 1}',
        '{"do": "song", "name": "\\ud800"}',
    ],
    ids=lambda text: text[:40],
)
def test_a_bad_message_is_refused(text):
    with pytest.raises(ValueError):
        parse_command(text)


_VALUES = st.none() | st.booleans() | st.floats() | st.integers() | st.text() | st.lists(st.none())


@given(st.sampled_from(sorted(FORMS)), _VALUES)
def test_whatever_passes_is_unchanged_and_finite(do, value):
    command = {"do": do, **dict.fromkeys(FORMS[do].model_fields, value)}
    parsed = None
    with suppress(ValueError):
        parsed = parse_command(json.dumps(command))
    assert parsed is None or json.loads(json.dumps(parsed, allow_nan=False)) == command


def test_an_allowance_refills_at_its_rate_and_no_further_than_its_burst():
    allowance = Allowance(per_s=10, burst=20)
    spent = [sum(allowance.spend(1, now_s) for _ in range(50)) for now_s in (0, 0.5, 1000)]
    assert spent == [20, 5, 20]
