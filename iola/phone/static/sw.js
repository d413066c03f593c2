// @ts-check
// Answers from what the page has saved. Every file but the page itself is named by its content.

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const HOME = worker.registration.scope;
const CACHE = { cacheName: `iola ${HOME}` };
/** A weak signal must not keep a walker waiting. */
const PATIENCE_MS = 1500;

worker.addEventListener("install", () => worker.skipWaiting());
worker.addEventListener("activate", (event) => event.waitUntil(worker.clients.claim()));
worker.addEventListener("fetch", (event) => {
  const { request } = event, address = request.url.split(/[?#]/)[0];
  if (request.method !== "GET" || !address.startsWith(HOME)) return;
  if (address !== HOME && address !== `${HOME}index.html`) event.respondWith(savedOrFetched(request));
  else if (request.mode === "navigate") event.respondWith(newestPage(request));
});

/** @param {Request} request */
async function savedOrFetched(request) {
  return (await caches.match(request.url, CACHE)) ?? fetch(request);
}

/** @param {Request} request */
async function newestPage(request) {
  const fresh = fetch(request.url, { cache: "no-cache", redirect: "manual" });
  const saved = await caches.match(HOME, CACHE);
  if (!saved) return fresh;
  const timeUp = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, saved));
  return Promise.race([fresh.then((response) => (response.ok ? response : saved), () => saved), timeUp]);
}
