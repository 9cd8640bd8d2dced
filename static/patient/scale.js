// Sets a number by a tap on its scale or by buttons. Without this file it is typed.
(function () {
  "use strict";

  function parts() {
    var box = document.querySelector(".number");
    if (!box) return null;
    var input = box.querySelector("input");
    var minimum = Number(box.dataset.minimum);
    var maximum = Number(box.dataset.maximum);
    var value = /^\s*-?\d+\s*$/.test(input.value) ? Number(input.value) : NaN;
    var isSet = value >= minimum && value <= maximum;
    return { box: box, input: input, minimum: minimum, maximum: maximum, value: value, isSet: isSet };
  }

  function draw() {
    var scale = parts();
    if (!scale) return;
    scale.box.classList.toggle("set", scale.isSet);
    scale.box.style.setProperty("--level", scale.isSet ? (scale.value - scale.minimum) / (scale.maximum - scale.minimum) : 0);
    scale.box.querySelectorAll("button").forEach(function (button) {
      button.hidden = false;
      // Stepping from nothing would suggest a starting value.
      button.disabled = "step" in button.dataset && !scale.isSet;
    });
  }

  function set(scale, value, byButton) {
    scale.input.value = Math.min(scale.maximum, Math.max(scale.minimum, Math.round(value)));
    scale.box.querySelector("[role=status]").textContent = scale.input.value;
    scale.input.dispatchEvent(new CustomEvent("input", { bubbles: true, detail: { byButton: byButton } }));
  }

  document.addEventListener("click", function (event) {
    var scale = parts();
    var target = event.target.closest("[data-set], [data-step], .tube");
    if (!scale || !target || scale.input.matches(":disabled")) return;
    if (target.dataset.set) return set(scale, Number(target.dataset.set), true);
    if (target.dataset.step) return set(scale, scale.value + Number(target.dataset.step), true);
    var tube = target.firstElementChild.getBoundingClientRect();
    set(scale, scale.minimum + (scale.maximum - scale.minimum) * (tube.bottom - event.clientY) / tube.height, false);
  });
  document.addEventListener("input", draw);
  document.addEventListener("htmx:afterSettle", draw);
  draw();
})();
