// @ts-check
// Starts Pyodide. That takes seconds, so its memory is kept, and later visits start from there.

import { discard } from "../memory.js";
import { CODE_PATH, importDriver } from "./remote.js";

/** @import { PyodideAPI } from "pyodide" */

/**
 * @typedef {object} PythonPlaces
 * @property {string} runtime The folder of Pyodide's files.
 * @property {string} code Iola's Python, zipped.
 * @property {string} cache
 * @property {string} snapshot Its name in the cache, which changes with the runtime and the code.
 */

/** @param {string} url */
export async function fetched(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url} gave ${response.status}`);
  return response;
}

/** @param {PythonPlaces} places @returns {Promise<PyodideAPI>} */
export async function startPython(places) {
  const cache = await self.caches?.open(places.cache).catch(() => undefined);
  const kept = await cache?.match(places.snapshot);
  if (kept) {
    try {
      const memory = await kept.arrayBuffer(), python = await boot(places, { _loadSnapshot: memory });
      discard([memory]);
      return python;
    } catch {
      await cache?.delete(places.snapshot);
    }
  }
  const python = await boot(places, { _makeSnapshot: true });
  importDriver(python);
  const snapshot = /** @type {Uint8Array<ArrayBuffer>} */ (/** @type {any} */ (python).makeMemorySnapshot());
  // With no room for it, the next start is only slower. Without the blob, Chromium keeps a copy for minutes.
  cache?.put(places.snapshot, new Response(new Blob([snapshot]))).catch(() => {});
  discard([snapshot.buffer]);
  return python;
}

/** @param {PythonPlaces} places @param {object} snapshotOptions @returns {Promise<PyodideAPI>} */
async function boot({ runtime, code }, snapshotOptions) {
  const [{ loadPyodide }, { default: createPyodideModule }, zipped] = await Promise.all([
    import(`${runtime}pyodide.js`),
    import(`${runtime}pyodide.asm.js`),
    fetched(code).then((response) => response.arrayBuffer()),
  ]);
  const options = { indexURL: runtime, createPyodideModule, ...snapshotOptions };
  const python = await withPackedWasm(() => loadPyodide(options));
  python.FS.writeFile(CODE_PATH, new Uint8Array(zipped));
  return python;
}

/**
 * The site holds the WebAssembly gzipped, since not every host compresses it or knows its type.
 * Pyodide would also wait for ever if it failed to compile.
 * @template T @param {() => Promise<T>} load @returns {Promise<T>}
 */
function withPackedWasm(load) {
  const { fetch } = self, { instantiateStreaming } = WebAssembly;
  return new Promise((resolve, reject) => {
    self.fetch = async (url, options) => {
      if (!String(url).endsWith(".wasm")) return fetch(url, options);
      const { body } = await fetch(`${url}.gzip`);
      const headers = { "Content-Type": "application/wasm" };
      return new Response(body?.pipeThrough(new DecompressionStream("gzip")), { headers });
    };
    WebAssembly.instantiateStreaming = (...given) => {
      const instance = instantiateStreaming(...given);
      instance.catch(reject);
      return instance;
    };
    load().then(resolve, reject);
  }).finally(() => {
    self.fetch = fetch;
    WebAssembly.instantiateStreaming = instantiateStreaming;
  });
}
