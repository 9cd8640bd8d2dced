// The "More answers below" bar: a tap scrolls on, and it goes as soon as the list's end is in view.
(function () {
  "use strict";

  var watcher = new IntersectionObserver(function (seen) {
    var bar = document.querySelector(".more");
    if (bar) bar.classList.toggle("passed", seen.pop().isIntersecting);
  });

  function watch() {
    watcher.disconnect();
    if (document.querySelector(".more")) watcher.observe(document.querySelector(".after"));
  }

  document.addEventListener("click", function (event) {
    if (!event.target.closest(".more")) return;
    var toEnd = document.querySelector(".after").getBoundingClientRect().bottom - innerHeight;
    window.scrollBy(0, Math.min(toEnd, innerHeight * 0.6));
    document.dispatchEvent(new Event("epro:moved"));
  });
  document.addEventListener("htmx:afterSettle", watch);
  watch();
})();
