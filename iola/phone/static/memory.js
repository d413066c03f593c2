// @ts-check

/**
 * Gives buffers back now. The garbage collector may let hundreds of megabytes gather first.
 * They are sent to a port that nobody reads: after `transfer(0)`, Chromium still holds any buffer that
 * has been through one of its own interfaces.
 * @param {ArrayBuffer[]} buffers
 */
export function discard(buffers) {
  const { port1, port2 } = new MessageChannel();
  try {
    port1.postMessage(null, buffers);
  } catch {
    // This browser keeps them until the collector comes.
  }
  port2.close();
  port1.close();
}
