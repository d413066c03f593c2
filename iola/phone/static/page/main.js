// @ts-check

import { setText } from "../../../live/page/static/dom.js";
import { Engine } from "./engine.js";
import { $, wordsOf } from "./helpers.js";
import { Loading } from "./loading.js";
import { Outing } from "./outing.js";
import { Settings } from "./settings.js";
import { Speaker } from "./speaker.js";
import { Store } from "./store.js";

/** @import { Site, State } from "./types.js" */

const SHOW_MS = 100;
// As it came, before anything here has changed it.
const PAGE = `<!doctype html>\n${document.documentElement.outerHTML}`;
const CATALOGUE = String(document.documentElement.dataset.site);

/** @param {unknown} error */
function fail(error) {
  const cause = wordsOf(error).trim().split("\n").at(-1);
  setText($("problem"), `Iola's engine cannot run (${cause}). Load the page again. If that does not help, ` +
    "close other tabs, or try a newer browser.");
  document.body.classList.add("failed");
}

/** @param {Site} site @param {Settings} settings */
function offerChoices({ radios }, settings) {
  const sensor = $("sensor"), record = $("record-all");
  if (navigator.bluetooth) for (const [kind, { name }] of Object.entries(radios)) sensor.add(new Option(name, kind));
  sensor.value = settings.get("sensor");
  sensor.value ||= "phone";
  record.checked = settings.get("record") === true;
  sensor.onchange = record.onchange = () => settings.set({ sensor: sensor.value, record: record.checked });
}

/** An installed page can stay open for weeks. @param {Outing} outing */
function watchForNewSite(outing) {
  document.addEventListener("visibilitychange", async () => {
    if (document.hidden || outing.underWay) return;
    const page = await fetch(location.pathname, { cache: "no-cache" }).then((response) => response.text(), () => "");
    if (page.includes("data-site=") && !page.includes(CATALOGUE) && !outing.underWay) location.reload();
  });
}

async function main() {
  const store = new Store(), settings = new Settings(), engine = new Engine();
  const site = await store.open(CATALOGUE);
  const loading = new Loading(store, site);
  const speaker = new Speaker(store, Object.keys(site.sounds), engine.send);
  const outing = new Outing(engine.send, site, speaker, store.url(site.places.icon));
  let song = settings.get("song"), ready = false;

  const showWelcome = () => {
    $("start").disabled = !ready || !loading.canStart || outing.underWay;
    if (!outing.underWay) loading.show(ready);
  };
  const crash = (/** @type {unknown} */ error) => {
    outing.stop();
    fail(error);
  };
  engine.on = {
    state(/** @type {State} */ state) {
      if (state.songs.chosen !== song) loading.choose((song = state.songs.chosen));
      ready = true;
      settings.follow(state);
      outing.show(state);
      showWelcome();
    },
    sounds: (sounds) => speaker.hold(sounds),
    write: (commands) => outing.write(commands),
    recorded: (piece) => outing.store(piece),
    notice: (words) => outing.tell(words),
    refusal: (words) => outing.stop(words),
    failure: crash,
  };
  for (const command of settings.commands()) engine.send(command);
  offerChoices(site, settings);
  watchForNewSite(outing);
  $("start").onclick = () => outing.start($("sensor").value, $("record-all").checked);

  const { port1, port2 } = new MessageChannel();
  const opened = loading.choose(song), timer = setInterval(showWelcome, SHOW_MS);
  await Promise.all([
    speaker.open(port1, () => crash("its mixer failed")),
    store.saveAll(Object.keys(site.engine)).then(() => engine.start(store, site.places, port2)),
  ]);
  await opened;
  await loading.saveTheRest(song, PAGE, CATALOGUE);
  clearInterval(timer);
}

main().catch(fail);
