// @ts-check

/**
 * Gives a large buffer back now. The garbage collector may let hundreds of megabytes gather first.
 * @param {ArrayBufferLike} buffer
 */
export function discard(buffer) {
  try {
    /** @type {ArrayBuffer} */ (buffer).transfer(0);
  } catch {
    // This browser keeps it until the collector comes.
  }
}

const MOST_BALLAST_BYTES = 64e6;

/**
 * Tells the collector of garbage that it cannot see. The buffer is never touched, so it takes no memory.
 * @param {number} bytes
 */
export function hastenCollector(bytes) {
  return new ArrayBuffer(Math.min(bytes, MOST_BALLAST_BYTES)).byteLength;
}
