"""A contact sheet of the clips that triage ranked."""

import warnings
from pathlib import Path

import numpy as np

from iola.training.microphone.triage import PICTURE_S, Rating, printable

MOST_CLIPS = 120
COLUMNS = 6
CELL_INCHES = (2.8, 1.55)
RANGE_DB = 55
NAME_CHARACTERS = 38
COLOURS = {"good": "#0a6b2d", "bad": "#b3261e", "unreadable": "#555555"}


def draw_thumbnails(path: Path, ranking: list[tuple[str, Rating]]) -> None:
    """Best first. Of more than MOST_CLIPS, that many are shown, spread evenly over the ranks."""
    from matplotlib.figure import Figure

    shown = np.linspace(0, len(ranking) - 1, min(len(ranking), MOST_CLIPS)).round().astype(int)
    columns = min(COLUMNS, max(len(shown), 3))
    rows = -(-len(shown) // columns)
    width, height = CELL_INCHES[0] * columns, CELL_INCHES[1] * rows + 0.45
    figure = Figure((width, height))
    figure.suptitle(
        f"{len(shown)} of {len(ranking)} clips, best first: up to {PICTURE_S:g} s of each, "
        "20 Hz to 7.6 kHz. A line marks walking.",
        y=1 - 0.1 / height,
        fontsize=10,
    )
    figure.subplots_adjust(0.01, 0.08 / height, 0.99, 1 - 0.75 / height, 0.05, 0.4)
    for place, rank in enumerate(shown, start=1):
        name, rating = ranking[rank]
        axes = figure.add_subplot(rows, columns, place)
        axes.set_axis_off()
        name = printable(
            name if len(name) <= NAME_CHARACTERS else f"…{name[1 - NAME_CHARACTERS :]}"
        )
        verdict = rating.verdict
        if verdict != "unreadable":
            verdict += f" {rating.score:.2f}  {rating.note}"
        title = f"{name}\n{rank + 1}. {verdict}"
        axes.set_title(
            title, fontsize=8, loc="left", pad=3, color=COLOURS[rating.verdict], parse_math=False
        )
        if rating.picture is not None and len(rating.picture):
            level_db = 10 * np.log10(rating.picture.T + 1e-30)
            to_s = min(rating.picture_s + PICTURE_S, rating.duration_s)
            limits = {
                "vmin": level_db.max() - RANGE_DB * rating.picture.any(),
                "vmax": level_db.max(),
            }
            extent = (rating.picture_s, to_s, 0, 1)
            axes.imshow(level_db, "magma", aspect="auto", origin="lower", extent=extent, **limits)
            for bout_s in rating.bouts_s:
                axes.plot(bout_s, (1.03, 1.03), color="#1769aa", linewidth=2)
            axes.set(xlim=(rating.picture_s, rating.picture_s + PICTURE_S), ylim=(0, 1.06))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(path, format="png", dpi=100)
