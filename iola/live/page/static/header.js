// The song chooser, and each sensor's link and battery.

import { $, fromTemplate, setChildCount, setText } from "./dom.js";

const LOW_BATTERY_PERCENT = 20;
// The share of samples that must arrive for each bar to light.
const BAR_QUALITIES = [0, 0.6, 0.85, 0.95];

export function header(send) {
  const chooser = $("song");
  chooser.addEventListener("change", () => send({ do: "song", name: chooser.value }));
  let listed = "";

  return ({ songs, links }) => {
    const chosen = songs.loading ?? songs.playing;
    const listing = JSON.stringify([songs.titles, chosen, songs.error]);
    // Left alone otherwise, because a change closes the list under the walker's thumb.
    if (listing !== listed) {
      listed = listing;
      chooser.replaceChildren(...Object.entries(songs.titles).map(([name, title]) => new Option(title, name)));
      chooser.value = chosen ?? "";
    }
    const title = songs.titles[chosen] ?? "No song";
    setText($("title"), songs.loading ? `Loading ${title}…` : title);
    if (document.title !== `${title} · Iola`) document.title = `${title} · Iola`;

    setChildCount($("links"), links.length, () => fromTemplate("link"));
    links.forEach((link, index) => showLink($("links").children[index], link));
  };
}

function showLink(item, { name, connected, quality, battery_percent }) {
  const [label, bars, battery] = item.children;
  setText(label, name);
  bars.hidden = connected && quality === null;
  bars.setAttribute("aria-label", connected ? `link ${Math.round(quality * 100)}%` : "no link");
  BAR_QUALITIES.forEach((least, index) => bars.children[index].classList.toggle("on", connected && quality > least));
  const charge = battery_percent === null ? "" : `${battery_percent}%`;
  setText(battery, connected ? charge : "no link");
  battery.classList.toggle("charge", connected);
  battery.classList.toggle("low", !connected || (battery_percent ?? 100) <= LOW_BATTERY_PERCENT);
}
