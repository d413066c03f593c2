// @ts-check
// Runs first, in words that any browser knows, so that one which cannot go on can say why.

(function () {
  var TOO_OLD = "This browser is too old for Iola. Update it, or use a recent Chrome, Firefox or Safari. " +
    "An iPhone needs iOS 18.4 or later.";
  var NEEDED = ["WebAssembly", "Worker", "AudioWorkletNode", "DecompressionStream"];

  /** @param {string} words */
  function refuse(words) {
    document.querySelectorAll("#problem")[0].textContent = words;
    document.body.className = "failed";
  }

  if (location.protocol === "file:") {
    refuse("This page was opened as a file, and needs a web server. Try: iola publish SONG -o FOLDER --serve");
  } else if (window.isSecureContext === false) {
    refuse("This page came over plain HTTP, and a phone gives motion only over HTTPS. " +
      "Try the same address with https:// in front.");
  } else if (!NEEDED.every(function (name) { return name in window; }) || !new Audio().canPlayType('audio/ogg; codecs="vorbis"')) {
    refuse(TOO_OLD);
  } else {
    var main = document.createElement("script");
    main.type = "module";
    main.src = String(/** @type {HTMLElement} */ (document.currentScript).getAttribute("data-main"));
    main.onerror = function () { refuse("The page did not load. Check the connection, and load it again."); };
    window.addEventListener("error", function (event) { if (event.error instanceof SyntaxError) refuse(TOO_OLD); });
    document.head.appendChild(main);
  }
})();
