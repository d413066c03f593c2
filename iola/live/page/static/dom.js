// Text from a song or a device reaches the page through `setText` and `element`, and so stays text.

export const $ = (id) => document.getElementById(id);

export function setText(node, text) {
  // Writing the same text again would make a screen reader say it again.
  if (node.textContent !== text) node.textContent = text;
}

export function element(tag, text = "") {
  const node = document.createElement(tag);
  node.textContent = text;
  return node;
}

export const fromTemplate = (id) => $(id).content.firstElementChild.cloneNode(true);

/** Gives `parent` exactly `count` children, keeping those that it has. */
export function setChildCount(parent, count, make) {
  while (parent.children.length > count) parent.lastElementChild.remove();
  while (parent.children.length < count) parent.append(make());
}

export const minutes = (seconds) =>
  `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

const COLOURS = ["card", "ink", "soft", "line", "step", "beat"];
let colours = null;
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => (colours = null));

/** A cleared canvas to draw on in CSS pixels, or null while it is out of sight. */
export function surface(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  if (!width || !height) return null;
  const scale = Math.min(devicePixelRatio, 2);
  const [across, down] = [Math.round(width * scale), Math.round(height * scale)];
  if (canvas.width !== across || canvas.height !== down) [canvas.width, canvas.height] = [across, down];
  if (!colours) {
    const style = getComputedStyle(canvas);
    colours = Object.fromEntries(COLOURS.map((name) => [name, style.getPropertyValue(`--${name}`)]));
  }
  const pen = canvas.getContext("2d");
  pen.setTransform(scale, 0, 0, scale, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.font = "500 13px Roboto, system-ui, sans-serif";
  return { pen, width, height, colours };
}
