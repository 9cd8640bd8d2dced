// Saves each choice as it is made. Every page also works without this file.
(function () {
  "use strict";

  var FIRST_RETRY_MS = 1000;
  var LONGEST_RETRY_MS = 15000;
  var TYPING_PAUSE_MS = 1500;
  var SLOW_MS = 4000;
  var GIVE_UP_MS = 45000;
  var NEXT_KEEPS_MS = 10000;

  var unsaved = null; // The form whose choice the server has not confirmed.
  var choices = 0; // Counts choices, to tell whether a reply is about the latest one.
  var sending = false;
  var refused = false;
  var failures = 0;
  var retryTimer = null;
  var heldNavigation = null;
  var next = null; // The next question, which came with the latest "saved".

  function show(state, detail) {
    var line = document.getElementById("save-state");
    if (!line) return;
    var text = line.dataset[state] + (detail ? " " + detail : "");
    line.className = state;
    line.dataset.live = "";
    if (line.textContent !== text) line.textContent = text;
    var failed = state === "waiting" || state === "refused";
    var mark = document.querySelector(".choices :checked ~ i");
    if (mark) {
      mark.dataset.state = failed ? "unsaved" : state;
      mark.dataset.words = line.dataset[mark.dataset.state];
    }
    makeRoomForBanner();
    showUrgentNotice(failed);
  }

  // It must cover nothing: half a line of the emergency advice can read as its opposite.
  function makeRoomForBanner() {
    var banner = document.querySelector("#save-state.waiting, #save-state.refused, #no-connection:not(:empty)");
    moving(function () {
      document.documentElement.style.setProperty("--banner", (banner ? banner.offsetHeight : 0) + "px");
    });
  }

  // Runs `change`, and keeps the next tap from landing if that has moved the answers or Next.
  function moving(change) {
    function places() {
      return Array.from(document.querySelectorAll(".choices, .onward"), function (part) {
        return Math.round(part.getBoundingClientRect().top);
      }).join();
    }
    var before = places();
    change();
    if (places() !== before) document.dispatchEvent(new Event("epro:moved"));
  }

  // One request at a time, always with the choice now on screen, so a retry cannot undo a newer choice.
  function save() {
    if (!unsaved || sending) return;
    clearTimeout(retryTimer);
    sending = true;
    var form = unsaved;
    var choice = choices;
    var fields = fieldsOf(form);
    var slow = setTimeout(show, SLOW_MS, "waiting");
    var request = new XMLHttpRequest();
    request.open("POST", form.action);
    request.setRequestHeader("Accept", "application/json");
    request.responseType = "json";
    request.timeout = GIVE_UP_MS;
    request.onloadend = function () {
      clearTimeout(slow);
      sending = false;
      var reply = request.response || {};
      if (form !== unsaved) return save();
      if (reply.token) form.elements.csrfmiddlewaretoken.value = reply.token;
      if (reply.go_to) heldNavigation = function () { location.assign(reply.go_to); };
      next = reply.next ? { url: reply.next.url, page: reply.next.page, form: form, fields: fields, at: Date.now() } : null;
      if (choice !== choices) save();
      else if (reply.saved) confirmed(form);
      else if (reply.message) refuse(reply.message);
      // A second stale token in a row means that the browser has stopped keeping cookies.
      else if (reply.token && failures++ === 0) save();
      else retryLater();
    };
    request.setRequestHeader("Content-Type", "application/x-www-form-urlencoded");
    request.send(fields);
  }

  function fieldsOf(form) {
    return new URLSearchParams(new FormData(form)).toString();
  }

  // Only while the form holds just what was saved, and the page is recent. Otherwise Next asks the server.
  function showNext(pressed) {
    var ready = next;
    next = null;
    if (!ready || pressed !== ready.form || !pressed.isConnected) return false;
    if (fieldsOf(pressed) !== ready.fields || Date.now() - ready.at > NEXT_KEEPS_MS) return false;
    // Marked as htmx marks its own, so that the browser's Back loads the earlier question.
    history.replaceState({ htmx: true }, "");
    history.pushState({ htmx: true }, "", ready.url);
    htmx.swap(document.body, ready.page, { swapStyle: "innerHTML" });
    return true;
  }

  function confirmed(form) {
    unsaved = null;
    refused = false;
    failures = 0;
    show("saved");
    moving(function () {
      var declined = document.getElementById("declined");
      if (declined && new FormData(form).get("answer")) declined.hidden = true;
      clearProblem();
    });
    releaseNavigation();
  }

  function clearProblem() {
    if (!document.querySelector(".problems")) return;
    document.querySelectorAll(".problems, .problem").forEach(function (part) { part.remove(); });
    document.getElementById("answer").removeAttribute("aria-invalid");
    document.title = document.querySelector(".steps span").textContent;
  }

  // Waiting will not help, so the patient may move on to the page that explains.
  function refuse(message) {
    refused = true;
    show("refused", message);
    releaseNavigation();
  }

  function retryLater() {
    show("waiting");
    retryTimer = setTimeout(save, Math.min(FIRST_RETRY_MS * Math.pow(2, failures++), LONGEST_RETRY_MS));
  }

  function releaseNavigation() {
    var go = heldNavigation;
    heldNavigation = null;
    if (go) go();
  }

  function showUrgentNotice(notSaved) {
    var notTold = document.getElementById("not-told");
    if (!notTold) return;
    var notice = document.getElementById("urgent");
    var chosen = Boolean(document.querySelector("[data-urgent]:checked"));
    var state = chosen + " " + notSaved;
    if (notice.dataset.state === state) return;
    notice.dataset.state = state;
    moving(function () {
      notice.classList.toggle("shown", chosen || "earlier" in notice.dataset);
      notTold.hidden = !(chosen && notSaved);
      document.getElementById("not-at-once").hidden = !notTold.hidden;
      if (chosen) notice.scrollIntoView({ block: "nearest" });
    });
  }

  function showNoConnection(wanted) {
    var banner = document.getElementById("no-connection");
    if (banner) banner.textContent = wanted ? banner.dataset.text : "";
    makeRoomForBanner();
  }

  function changed(event) {
    var form = event.target.form;
    var typed = event.target.type !== "radio";
    if (event.type !== (typed ? "input" : "change")) return;
    if (!form || !form.hasAttribute("data-autosave")) return showUrgentNotice(false);
    if (event.target.name === "person" && !unsaved) return;
    // A mail scanner presses buttons too, so the server takes only other changes as a sign of a person.
    form.elements.was.value = event.detail && event.detail.byButton ? event.target.value : "";
    unsaved = form;
    next = null;
    choices += 1;
    refused = false;
    heldNavigation = null;
    form.classList.remove("htmx-request");
    show(failures ? "waiting" : "saving");
    clearTimeout(retryTimer);
    if (typed) retryTimer = setTimeout(save, TYPING_PAUSE_MS);
    else save();
  }

  document.addEventListener("change", changed);
  document.addEventListener("input", changed);

  // Next and Back wait for the choice to be saved.
  document.addEventListener("htmx:confirm", function (event) {
    var pressed = event.detail.elt;
    if (!unsaved || refused) {
      if (showNext(pressed)) event.preventDefault();
      return;
    }
    event.preventDefault();
    pressed.classList.add("htmx-request");
    heldNavigation = function () {
      if (!showNext(pressed)) event.detail.issueRequest(true);
    };
    save();
  });

  // While a page is on its way, a new choice would race the one that Next carries.
  function freezeChoices(frozen) {
    var fieldset = document.querySelector("[data-autosave] fieldset");
    if (fieldset) fieldset.disabled = frozen;
  }

  document.addEventListener("htmx:beforeSend", function () {
    showNoConnection(false);
    freezeChoices(true);
  });

  ["htmx:sendError", "htmx:timeout", "htmx:responseError"].forEach(function (name) {
    document.addEventListener(name, function () {
      freezeChoices(false);
      showNoConnection(true);
    });
  });

  document.addEventListener("htmx:afterSettle", function () {
    unsaved = null;
    next = null;
    refused = false;
    failures = 0;
    makeRoomForBanner();
    // A swap replaces only the body.
    var page = document.querySelector(".page");
    if (page) {
      document.documentElement.lang = page.lang;
      document.documentElement.dir = page.dir;
    }
    var target = document.querySelector("[data-focus]") || document.querySelector("h1");
    window.scrollTo(0, 0);
    if (!target) return;
    target.tabIndex = -1;
    target.focus({ preventScroll: true });
    if ("scroll" in target.dataset) target.scrollIntoView({ block: "center" });
  });

  window.addEventListener("online", save);
  document.addEventListener("visibilitychange", save);
  window.addEventListener("beforeunload", function (event) {
    // A tablet that has closed itself has removed the form, and must not be held up.
    if (!unsaved || refused || !unsaved.isConnected) return;
    event.preventDefault();
    event.returnValue = true;
  });
  // A page brought back from memory could show an answer that has since changed.
  window.addEventListener("pageshow", function (event) {
    if (event.persisted) location.reload();
  });
})();
