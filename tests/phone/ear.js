// Runs before the page's own scripts. It listens to whatever reaches the sound card, and notes when
// the card played it and when the motion events came. It times nothing by what the page says.

const RECORDER = `
registerProcessor("ear", class extends AudioWorkletProcessor {
  block = new Float32Array(12288);
  filled = 0;
  frame = 0;
  process([[left]]) {
    this.frame = Math.max(this.frame, currentFrame);
    if (!this.filled) this.first = this.frame;
    if (left) this.block.set(left, this.filled);
    this.frame += 128;
    if ((this.filled += 128) === this.block.length) {
      this.port.postMessage([this.first, this.block]);
      this.block.fill((this.filled = 0));
    }
    return true;
  }
});`;
const SILENT = 1e-6, GAP_FRAMES = 128;

const ear = (window.ear = { keeps: true, blocks: [], stamps: [], motions: [], gaps_s: [], counted_s: [], peak: 0 });
const connect = AudioNode.prototype.connect;
let quiet = 0;

function hear(first, block) {
  if (ear.keeps) ear.blocks.push([first, Int16Array.from(block, (sample) => 32767 * sample)]);
  for (let i = 0; i < block.length; i++) {
    const level = Math.abs(block[i]);
    if (level > SILENT && quiet >= GAP_FRAMES && ear.peak > 0.05) ear.gaps_s.push([(first + i - quiet) / 48000, quiet / 48000]);
    quiet = level > SILENT ? 0 : quiet + 1;
    if (level > ear.peak) ear.peak = level;
  }
}

AudioNode.prototype.connect = function (target, ...rest) {
  const { context } = this;
  if (target instanceof AudioDestinationNode && context instanceof AudioContext) {
    ear.context = context;
    context.audioWorklet.addModule(URL.createObjectURL(new Blob([RECORDER], { type: "text/javascript" }))).then(() => {
      const node = new AudioWorkletNode(context, "ear");
      node.port.onmessage = ({ data }) => hear(...data);
      connect.call(this, node);
      connect.call(node, target);
    });
    setInterval(() => {
      if (context.state !== "running" || document.body.dataset.view === "welcome") return;
      const { contextTime, performanceTime } = context.getOutputTimestamp();
      // Firefox takes the output's delay off both times, where it belongs to the first alone.
      const omitted_s = navigator.userAgent.includes("Firefox") ? context.outputLatency : 0;
      if (contextTime) ear.stamps.push([contextTime, performanceTime / 1000 + omitted_s]);
    }, 100);
  }
  return connect.call(this, target, ...rest);
};

const listen = window.addEventListener;
window.addEventListener = function (type, ...rest) {
  if (type === "devicemotion") listen.call(window, type, ({ timeStamp }) => ear.keeps && ear.motions.push(timeStamp / 1000));
  return listen.call(window, type, ...rest);
};

// When the page counted each of its own dropouts.
window.Worker = class extends Worker {
  constructor(...given) {
    super(...given);
    this.addEventListener("message", ({ data: [name, state] }) => {
      while (name === "state" && ear.counted_s.length < state.dropouts) ear.counted_s.push(performance.now() / 1000);
    });
  }
};

// A test cannot press a headphone's button, so it calls what the page gave for it.
ear.buttons = {};
const setActionHandler = MediaSession.prototype.setActionHandler;
MediaSession.prototype.setActionHandler = function (action, handler) {
  ear.buttons[action] = handler;
  setActionHandler.call(this, action, handler);
};

ear.sound = () => ear.blocks.map(([first, samples]) => [first, new Uint8Array(samples.buffer).toBase64()]);
