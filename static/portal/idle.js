// Typing counts as activity, and a page whose session has ended leaves the screen. The server decides both.
(() => {
  const { active, status, signIn } = document.currentScript.dataset;
  let used = false;
  for (const kind of ["keydown", "pointerdown", "wheel"]) {
    addEventListener(kind, () => { used = true; }, { capture: true, passive: true });
  }
  setInterval(async () => {
    const address = used ? active : status;
    used = false;
    const answer = await fetch(address).catch(() => null);
    if (answer?.status === 401) {
      location.replace(`${signIn}?next=${encodeURIComponent(location.pathname + location.search)}`);
    }
  }, 30_000);
})();
