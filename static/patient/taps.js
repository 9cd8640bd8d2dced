// Keeps a shaky second tap from landing. The stylesheet raises the shield over each new page by itself;
// this raises it again after a press, and whenever something moves under the finger.
(function () {
  "use strict";

  var beganOnShield = false;

  // With `sparingNext`, only Next can still be pressed.
  function raiseShield(sparingNext) {
    var old = document.querySelector(".shield");
    if (!old) return;
    var fresh = old.cloneNode();
    fresh.classList.toggle("low", sparingNext);
    old.replaceWith(fresh);
  }

  document.addEventListener("epro:moved", function () { raiseShield(false); });
  document.addEventListener("pointerdown", function (event) {
    beganOnShield = event.target.matches(".shield");
  }, true);
  document.addEventListener("keydown", function () { beganOnShield = false; }, true);

  // A slow tap can begin on the shield and end after it has gone.
  window.addEventListener("click", function (event) {
    if (!beganOnShield || !event.detail) return;
    event.preventDefault();
    event.stopPropagation();
  }, true);

  document.addEventListener("click", function (event) {
    if (!event.detail) return;
    // Next may have to wait for a slow save, and the answers lie just above it.
    if (event.target.closest(".button, a")) raiseShield(false);
    else if (event.target.closest(".number button, .tube")) raiseShield(true);
  });
})();
