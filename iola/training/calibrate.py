"""Fitting a detector to one walker, and keeping the result in a profile."""

import hashlib
import tempfile
from dataclasses import replace
from pathlib import Path

from iola.atomic import refuse_clashes, writing
from iola.core.errors import IolaError
from iola.core.observations import Placement
from iola.profile import Profile, load_profile, profile_path, save_profile
from iola.training.calibration import Verdict
from iola.walks.labels import label_path
from iola.walks.walk import FootfallWalk, SoundWalk, Walk


def calibrate(
    walk: Walk,
    name: str,
    *,
    placement: Placement | None = None,
    model: Path | None = None,
    steps: int | None = None,
    seed: int = 0,
) -> Verdict:
    """The profile is saved either way, and keeps what else it held."""
    if isinstance(walk, FootfallWalk):
        raise IolaError(f"{walk.path} is a list of footfalls. Give a recording from a sensor.")
    path = profile_path(name)
    refuse_clashes([path], [walk.path, walk.path and label_path(walk.path), model])
    profile = load_profile(path) if path.exists() else Profile()
    profile = replace(
        profile, placement=placement or profile.placement, model=model or profile.model
    )
    with tempfile.TemporaryDirectory() as folder:
        fitted = Path(folder, "fitted.npz")
        if isinstance(walk, SoundWalk):
            from iola.training.microphone.calibrate import calibrate_sound

            verdict = calibrate_sound(walk, profile, fitted, steps=steps, seed=seed)
        else:
            from iola.training.footfall.calibrate import calibrate_motion

            verdict = calibrate_motion(walk, profile, fitted, steps=steps, seed=seed)
        if not verdict.kept:
            save_profile(profile, name)
            return verdict
        content = fitted.read_bytes()
    if not path.parent.is_dir():
        save_profile(profile, name)  # Makes the settings folder, or says that there is no such one.
    # Named for its content, it replaces no model that an earlier recording still needs to replay.
    kept = path.with_name(f"{path.stem}-{hashlib.sha256(content).hexdigest()[:8]}.npz")
    with writing(kept) as scratch:
        scratch.write_bytes(content)
    settings = {key: value for key, value in profile.detector.items() if key != "threshold"}
    save_profile(replace(profile, model=kept, detector=settings), name)
    return verdict
