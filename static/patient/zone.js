// Names the study's time zone where this device's clock differs from it.
(function () {
  "use strict";

  function clockIn(zone) {
    return new Date().toLocaleString("en", { timeZone: zone, day: "numeric", hour: "numeric", minute: "numeric" });
  }

  function differs(zone) {
    try {
      return clockIn(zone) !== clockIn(undefined);
    } catch (unknownZone) {
      return true;
    }
  }

  function name() {
    document.querySelectorAll("[data-zone]").forEach(function (line) {
      line.classList.toggle("shown", differs(line.dataset.zone));
    });
  }

  document.addEventListener("htmx:afterSettle", name);
  name();
})();
