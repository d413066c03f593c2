"""Small labelled walks on disk, whose footfalls are plain jolts."""

import numpy as np

STRIDE_S = 1.1


def jolts(duration_s, rate_hz=100, seed=0, stride_s=STRIDE_S):
    """Times, acceleration, and the times of the jolts."""
    times_s = np.arange(int(duration_s * rate_hz)) / rate_hz
    steps_s = np.arange(0.8, duration_s - 0.5, stride_s)
    accel_g = np.random.default_rng(seed).normal([0, 0, 1], 0.02, (len(times_s), 3))
    accel_g[:, 2] += 3 * np.exp(-(((times_s[:, None] - steps_s) / 0.02) ** 2)).sum(axis=1)
    return times_s, accel_g, steps_s


def write_walk(path, duration_s=8, seed=0, labelled=True):
    times_s, accel_g, steps_s = jolts(duration_s, seed=seed)
    path.parent.mkdir(parents=True, exist_ok=True)
    table = np.column_stack([times_s, accel_g])
    np.savetxt(path, table, "%.4f", ",", header="time_s,x_g,y_g,z_g", comments="")
    if labelled:
        rows = "".join(f"{time_s:.3f},same\n" for time_s in steps_s)
        path.with_suffix(".steps.csv").write_text("time_s,foot\n" + rows)
    return path


def write_paper_walk(path, duration_s=20):
    """As the paper's app writes it: stamped in bursts of ten, with a row for each press."""
    times_s, accel_g, steps_s = jolts(duration_s, rate_hz=200)
    stamps = 1_700_000_000_000 + 50 * (np.arange(len(times_s)) // 10)
    pressed = set(np.searchsorted(times_s, steps_s))
    lines = ["timestamp,accelerationX,accelerationY,accelerationZ,sequenceNumber,eventType"]
    for index, (stamp, (x, y, z)) in enumerate(zip(stamps, accel_g, strict=True)):
        lines.append(f"{stamp},{x:.4f},{y:.4f},{z:.4f},{index},sample")
        if index in pressed:
            lines.append(f"{stamp},FOOTFALL,FOOTFALL,FOOTFALL,{index},footfall")
    path.write_text("\n".join(lines) + "\n")
    return path


def write_corpus(folder, duration_s=8):
    """Three people to train on and one to test on. Returns the index."""
    rows = ["set,recording,subject,placement,use"]
    for seed, use in enumerate(["train"] * 3 + ["test"]):
        write_walk(folder / "lab" / f"walk{seed}.csv", duration_s, seed)
        rows.append(f"lab,walk{seed},person{seed},shoe,{use}")
    (folder / "index.csv").write_text("\n".join(rows) + "\n")
    return folder / "index.csv"
