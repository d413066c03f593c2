// For a browser that is not driven from outside: walks by itself, and posts what the ear heard.
/* global ear, WALK */

const PATIENCE_MS = 70000;
const $ = (id) => document.getElementById(id);
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const post = (result) => fetch("result", { method: "POST", body: JSON.stringify(result) });

async function until(holds) {
  for (const began_ms = performance.now(); !holds();) {
    if (performance.now() - began_ms > PATIENCE_MS) throw new Error(`Waited for ${holds}: ${$("loading").textContent}`);
    if ($("problem").textContent) throw new Error($("problem").textContent);
    await sleep(50);
  }
}

async function stroll() {
  await until(() => !$("start").disabled);
  const ready_s = performance.now() / 1000;
  await until(() => $("loading").textContent.startsWith("Saved"));
  if (!sessionStorage.visited) {
    sessionStorage.visited = true;
    return location.reload();
  }
  $("record-all").checked = true;
  $("start").click();
  await until(() => document.body.dataset.view === "walk");
  const began_ms = performance.now();
  for (let row; (row = WALK.m_s2[Math.floor(((performance.now() - began_ms) * WALK.rate_hz) / 1000)]);) {
    const [x, y, z] = row;
    dispatchEvent(new DeviceMotionEvent("devicemotion", { accelerationIncludingGravity: { x, y, z } }));
    await sleep(1000 / WALK.rate_hz - 1);
  }
  $("finish").click();
  await until(() => document.body.dataset.view === "welcome" && document.querySelector("#recordings li"));
  const files = {};
  HTMLAnchorElement.prototype.click = async function () {
    files[this.download] = await (await fetch(this.href)).text();
  };
  for (const button of document.querySelectorAll("#recordings :is(.walk, .setup)")) button.click();
  await until(() => Object.keys(files).length === 2);
  return post({ ready_s, files, sound: ear.sound(), stamps: ear.stamps, motions: ear.motions, agent: navigator.userAgent });
}

addEventListener("load", () => stroll().catch((error) => post({ error: String(error) })));
