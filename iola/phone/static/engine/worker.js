// @ts-check
// The engine's thread. It keeps its own time, so a busy or hidden page cannot starve the sound.

import { readWeights } from "./network.js";
import { fetched, startPython } from "./python.js";
import { startRemote } from "./remote.js";

/** Two ticks a wake: waking costs more than deciding. */
const WAKE_MS = 20;
const FOR_THE_DECK = new Set(["cues", "shift", "mix"]);
const KEPT_OFFSETS = 100;

/** @type {object[]} */
let commands = [];
/** The page's clock less this one's, as each message gave it. The greatest was least delayed. @type {number[]} */
const offsets_s = [];

/** @param {MessageEvent} message */
function hear({ data: { sent_s, ...command } }) {
  offsets_s.push(sent_s - performance.now() / 1000);
  if (offsets_s.length > KEPT_OFFSETS) offsets_s.shift();
  if (command.do) commands.push(command);
}

/** @param {unknown} error */
function fail(error) {
  postMessage(["failure", error instanceof Error ? error.message : String(error)]);
  close();
}

/**
 * @param {object} start
 * @param {import("./python.js").PythonPlaces} start.python
 * @param {string} start.programme @param {string} start.weights @param {MessagePort} start.deck
 */
async function run({ python: places, programme: programmeUrl, weights: weightsUrl, deck }) {
  const [python, programme, values] = await Promise.all([
    startPython(places),
    fetched(programmeUrl).then((response) => response.text()),
    fetched(weightsUrl).then((response) => response.arrayBuffer()),
  ]);
  const weights = readWeights(JSON.parse(programme).model.shapes, values);
  const advance = startRemote(python, programme, weights, (name, value) => {
    if (FOR_THE_DECK.has(name)) deck.postMessage([name, value]);
    else postMessage([name, value]);
  });
  deck.onmessage = ({ data }) => commands.push(data);
  setInterval(() => {
    const due = commands;
    commands = [];
    try {
      advance(performance.now() / 1000 + Math.max(...offsets_s), due);
    } catch (error) {
      fail(error);
    }
  }, WAKE_MS);
}

onmessage = (first) => {
  onmessage = hear;
  hear(first);
  run(first.data).catch(fail);
};
