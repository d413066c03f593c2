"""A walk through the site in headless Firefox, which needs a sound server, if only a null one."""

import json
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.figure import Skipped
from iola.core.sensing.samples import GRAVITY_M_S2
from iola.readings import Samples
from tests.phone.visitor import EAR, hosted

PATIENCE_S = 180
SWITCHED_OFF = (
    "app.normandy.enabled", "app.update.auto", "browser.aboutwelcome.enabled",
    "browser.newtabpage.enabled", "browser.region.update.enabled",
    "browser.safebrowsing.downloads.enabled", "browser.safebrowsing.malware.enabled",
    "browser.safebrowsing.phishing.enabled", "browser.search.update",
    "datareporting.healthreport.uploadEnabled", "datareporting.policy.dataSubmissionEnabled",
    "dom.push.connection.enabled", "extensions.getAddons.cache.enabled",
    "extensions.systemAddon.update.enabled", "extensions.update.enabled",
    "media.gmp-manager.updateEnabled", "network.captive-portal-service.enabled",
    "network.connectivity-service.enabled", "network.prefetch-next", "toolkit.telemetry.enabled",
)  # fmt: skip
PREFERENCES = {
    **dict.fromkeys(SWITCHED_OFF, False),
    # With no names resolved, it reaches nothing but the site's own address.
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "browser.region.network.url": "",
    "media.autoplay.default": 0,
}


def stroll(site: Path, samples: Samples, seconds: float) -> dict[str, Any]:
    """What tests/phone/stroll.js posts. Firefox emulates no sensor, so it makes the events."""
    if not (firefox := shutil.which("firefox") or shutil.which("firefox-esr")):
        raise Skipped("needs Firefox")
    accel_g = samples.accel_g[samples.arrival_s < seconds].astype(float)
    walk = {"rate_hz": len(accel_g) / seconds, "m_s2": np.round(accel_g * GRAVITY_M_S2, 1).tolist()}
    scripts = (
        f"const WALK = {json.dumps(walk)}",
        EAR.read_text(),
        EAR.with_name("stroll.js").read_text(),
    )
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        copy, profile = shutil.copytree(site, Path(name, "site")), Path(name, "profile")
        page = copy / "index.html"
        added = "".join(f"<script>{script}</script>" for script in scripts)
        page.write_text(page.read_text("utf-8").replace("</head>", f"{added}</head>"), "utf-8")
        profile.mkdir()
        lines = (
            f'user_pref("{key}", {json.dumps(value)});\n' for key, value in PREFERENCES.items()
        )
        (profile / "user.js").write_text("".join(lines))
        with hosted(copy) as server:
            command = [firefox, "--headless", "--no-remote", "--profile", str(profile), server.url]
            with subprocess.Popen(
                command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            ) as run:
                try:
                    result: dict[str, Any] = json.loads(
                        server.posted.get(timeout=seconds + PATIENCE_S)
                    )
                finally:
                    run.terminate()
    if "error" in result:
        raise RuntimeError(f"In Firefox: {result['error']}")
    if not result["stamps"]:
        raise Skipped("Firefox found no sound server")
    return result
