"""A small simulated recording, and ways to write it down."""

import numpy as np

from iola.walks.read import load_walk

G = 9.80665
TIMES_S = np.arange(400) / 100
_PHASE = 2 * np.pi * 1.8 * TIMES_S
SWING_G = np.round(
    np.column_stack([0.3 * np.sin(_PHASE), 0.2 * np.cos(_PHASE), 0.4 * np.sin(2 * _PHASE)]), 4
)
ACCEL_G = SWING_G + np.array([0.1, -0.2, 0.97])
CLEAN_HEADER = "time_s,x_g,y_g,z_g"


def lines(
    header=CLEAN_HEADER, row="{t:.2f},{x:.4f},{y:.4f},{z:.4f}", accel=ACCEL_G, stamp=lambda t: t
):
    rows = (
        row.format(i=index, t=stamp(time_s), x=x, y=y, z=z)
        for index, (time_s, (x, y, z)) in enumerate(zip(TIMES_S.tolist(), accel, strict=True))
    )
    return [header, *rows] if header else list(rows)


def text(*arguments, **keywords):
    return "\n".join(lines(*arguments, **keywords)) + "\n"


def read(folder, content, name="walk.csv", **options):
    if isinstance(content, list):
        content = "\n".join(content) + "\n"
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return load_walk(folder / name, **options)


def assert_clean(walk, accel_g=ACCEL_G, rows=slice(None)):
    (samples,) = walk.sensors
    np.testing.assert_allclose(samples.arrival_s, TIMES_S[rows], atol=2e-6)
    np.testing.assert_allclose(samples.accel_g, accel_g[rows], atol=2e-4)
