import js from "@eslint/js";
import globals from "globals";

const worklet = { AudioWorkletProcessor: "readonly", registerProcessor: "readonly", currentFrame: "readonly" };

export default [
  { ignores: [".venv/", "dist/", "iola/live/", "iola/report/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "prefer-const": "error", "no-shadow": "error" } },
  { files: ["iola/phone/static/**"], languageOptions: { globals: globals.browser } },
  { files: ["iola/phone/static/audio/worklet.js"], languageOptions: { globals: worklet } },
  { files: ["iola/phone/static/check.js"], languageOptions: { ecmaVersion: 5, sourceType: "script" } },
  { files: ["tests/**"], languageOptions: { globals: { ...globals.node, ...globals.browser, ...worklet } } },
];
