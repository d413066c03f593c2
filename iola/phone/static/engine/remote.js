// @ts-check
// Joins the Python driver, onboard/remote.py, to JavaScript.

import { network } from "./network.js";

/** @import { PyodideAPI } from "pyodide" */
/** @import { Weights } from "./network.js" */

export const CODE_PATH = "/iola.zip";

/** Slow, and leaves nothing that a snapshot cannot hold. @param {PyodideAPI} python */
export function importDriver(python) {
  python.runPython(`
import sys
sys.path.insert(0, "${CODE_PATH}")
from iola.phone.onboard.network import ScriptNetwork
from iola.phone.onboard.remote import Remote
`);
}

/**
 * Gives the function that obeys commands and decides the ticks that are due.
 * @param {PyodideAPI} python @param {string} programme @param {Weights} weights
 * @param {(name: string, value: any) => void} post
 * @returns {(page_s: number, commands: object[]) => void}
 */
export function startRemote(python, programme, weights, post) {
  /** @typedef {{toJs(): Uint8Array}} PythonBytes */
  const makeNetwork = () => {
    const forward = network(weights);
    return python.globals.get("ScriptNetwork")((/** @type {PythonBytes} */ frames) =>
      forward(new Float32Array(frames.toJs().buffer)));
  };
  const relay = (/** @type {string} */ name, /** @type {string | PythonBytes} */ value) =>
    post(name, typeof value === "string" ? JSON.parse(value) : new Float64Array(value.toJs().buffer));
  const advance = python.globals.get("Remote")(programme, makeNetwork, relay).advance.copy();
  return (page_s, commands) => advance(page_s, JSON.stringify(commands));
}
