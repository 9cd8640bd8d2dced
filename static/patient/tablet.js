// Warns, then closes a clinic tablet that is left idle. The server keeps the same limit by itself.
(function () {
  "use strict";

  var REPORT_EVERY_MS = 15000;

  var closesAt = 0; // By the wall clock, because timers stop while a tablet sleeps.
  var reportedAt = 0;
  var touched = false;
  var focusBefore = null;

  function warning() {
    return document.getElementById("idle");
  }

  function pageArrived() {
    reportedAt = Date.now();
    touched = false;
    if (warning()) closesAt = reportedAt + warning().dataset.secondsLeft * 1000;
  }

  // Emptied first, so that nothing stays on the screen if the network is down.
  function close() {
    var url = warning().dataset.idleUrl;
    document.body.textContent = "";
    location.replace(url);
  }

  function report() {
    var box = warning();
    var request = new XMLHttpRequest();
    reportedAt = Date.now();
    touched = false;
    request.open("POST", box.dataset.activeUrl);
    request.setRequestHeader("Accept", "application/json");
    request.onload = function () {
      if ([403, 409].includes(request.status) && warning()) close();
    };
    request.send();
  }

  function check() {
    var box = warning();
    if (!box) return;
    var left = closesAt - Date.now();
    if (left <= 0) return close();
    if (touched && Date.now() - reportedAt >= REPORT_EVERY_MS) report();
    if (box.hidden && left <= box.dataset.warning * 1000) {
      focusBefore = document.activeElement;
      box.hidden = false;
      box.querySelector("button").focus();
    }
  }

  function stillHere(event) {
    check();
    var box = warning();
    if (!box) return;
    if (!box.hidden) {
      if (event.key === "Tab") event.preventDefault();
      // Only a whole tap dismisses it, or the rest of the tap would land on an answer underneath.
      if (event.type !== "click") return;
      box.hidden = true;
      document.dispatchEvent(new Event("epro:moved"));
      if (focusBefore) focusBefore.focus({ preventScroll: true });
    }
    closesAt = Date.now() + box.dataset.limit * 1000;
    touched = true;
    check();
  }

  ["click", "touchstart", "keydown", "input", "wheel"].forEach(function (name) {
    document.addEventListener(name, stillHere, true);
  });
  document.addEventListener("htmx:afterSettle", pageArrived);
  document.addEventListener("visibilitychange", check);
  // A page kept in memory for Back must hold nothing.
  window.addEventListener("pagehide", function () { document.body.textContent = ""; });
  window.addEventListener("pageshow", function (event) {
    if (event.persisted) location.reload();
  });
  setInterval(check, 1000);
  pageArrived();
  // htmx notes the last address here, and Clear-Site-Data needs HTTPS.
  if (!warning()) sessionStorage.clear();
})();
