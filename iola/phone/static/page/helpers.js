// @ts-check

/** The page is Iola's own, so every id is there. @param {string} id @returns {any} */
export const $ = (id) => document.getElementById(id);

/** @param {number} ms */
export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** @param {unknown} error */
export const wordsOf = (error) => (error instanceof Error ? error.message : String(error));
