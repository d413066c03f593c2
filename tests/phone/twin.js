// Runs a part of the phone's player in Node: `node twin.js JOB FOLDER`. twins.py fills the folder.

import { readFileSync, writeFileSync } from "node:fs";
import { TICK_FRAMES, silence } from "../../iola/phone/static/audio/clip.js";
import { unpack } from "../../iola/phone/static/audio/cue.js";
import { Deck } from "../../iola/phone/static/audio/deck.js";
import { Mixer } from "../../iola/phone/static/audio/mixer.js";
import { network, readWeights } from "../../iola/phone/static/engine/network.js";
import { CODE_PATH, importDriver, startRemote } from "../../iola/phone/static/engine/remote.js";
import { shiftOf } from "../../iola/phone/static/page/decode.js";

const [job, folder] = process.argv.slice(2);
const bytes = (name) => Uint8Array.from(readFileSync(`${folder}/${name}`)).buffer;
const given = JSON.parse(readFileSync(`${folder}/given.json`, "utf8"));

const clips = () => given.clips.map(({ channels, ...clip }, number) => {
  const all = new Int16Array(bytes(`clip${number}`)), frames = all.length / channels;
  return [number, { ...clip, samples: Array.from({ length: channels }, (_, i) => all.slice(i * frames, (i + 1) * frames)) }];
});

const JOBS = {
  mix() {
    const mixer = new Mixer(new Map(clips())), ticks = [...unpack(new Float64Array(bytes("cues")))];
    const out = new Float32Array(2 * TICK_FRAMES * ticks.length);
    for (const [tick, cues] of ticks) mixer.mix(cues).forEach((channel, i) => out.set(channel, (2 * tick + i) * TICK_FRAMES));
    return [out, {}];
  },

  /** As the audio thread pulls, with the clips arriving at `clips_at`. */
  deck() {
    const deck = new Deck(), block = silence(128), out = new Float32Array(given.frames);
    deck.cue(new Float64Array(bytes("cues")));
    deck.place(given.shift);
    for (let frame = 0; frame < given.frames; frame += 128) {
      if (frame === given.clips_at) for (const [number, clip] of clips()) deck.clips.set(number, clip);
      deck.fill(frame, block);
      out.set(block[0], frame);
    }
    return [out, deck.faults];
  },

  network() {
    const forward = network(readWeights(given.shapes, bytes("weights"))), frames = new Float32Array(bytes("frames"));
    const cut = given.shapes.divisors[0] * 3;
    return [Float32Array.of(...forward(frames.slice(0, cut)), ...forward(frames.slice(cut))), {}];
  },

  shift: () => [new Float32Array(), shiftOf(new Float32Array(bytes("sound")), given)],

  async engine() {
    const python = await (await import("pyodide")).loadPyodide();
    python.FS.writeFile(CODE_PATH, new Uint8Array(bytes("code")));
    importDriver(python);
    const cues = [], messages = [];
    const weights = readWeights(JSON.parse(given.programme).model.shapes, bytes("weights"));
    const advance = startRemote(python, given.programme, weights, (name, value) =>
      (name === "cues" ? cues.push(value) : messages.push([name, value])));
    for (const [page_s, commands] of given.wakes) advance(page_s, commands);
    return [Buffer.concat(cues.map(({ buffer }) => Buffer.from(buffer))), messages];
  },
};

const [numbers, told] = await JOBS[job]();
writeFileSync(`${folder}/numbers`, numbers);
writeFileSync(`${folder}/told.json`, JSON.stringify(told));
