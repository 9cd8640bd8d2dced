// Keyboard shortcuts for an interviewer. Every page works without them.
const SECOND_DIGIT_MS = 1000;
const question = document.querySelector("form[data-question]");
let entered = false;
let typed = { digits: "", at: 0 };

for (const hint of document.querySelectorAll("[data-keys]")) hint.hidden = false;

// So that typing replaces a number that is already there.
document.querySelector("input.amount")?.select();

function chooseByDigit(digit, at) {
  const longer = at - typed.at < SECOND_DIGIT_MS ? typed.digits + digit : digit;
  const option = (digits) => question.querySelector(`[data-key="${digits}"]`);
  typed = { digits: option(longer) ? longer : digit, at };
  const chosen = option(typed.digits);
  entered = true;
  chosen?.click();
  chosen?.focus();
}

// The second of two presses would land on this page, unless something was entered here first.
document.addEventListener("input", () => { entered = true; });
const justArrived = () => !entered && document.querySelector(".shield").getAnimations().length > 0;

function pressEnter(event) {
  const onControl = event.target.closest("a, button");
  if (event.repeat) {
    // A held key must not run through the questions.
    event.preventDefault();
  } else if (event.ctrlKey || event.metaKey) {
    document.querySelector("[data-send]")?.click();
  } else if (!onControl && !event.shiftKey) {
    event.preventDefault();
    (question?.querySelector("button.primary") ?? document.querySelector("[data-enter]"))?.click();
  }
}

document.addEventListener("keydown", (event) => {
  if (event.altKey || event.isComposing) return;
  if (["Enter", " "].includes(event.key) && justArrived()) event.preventDefault();
  else if (event.key === "Enter") pressEnter(event);
  else if (question && /^\d$/.test(event.key) && !event.ctrlKey && !event.metaKey) {
    chooseByDigit(event.key, event.timeStamp);
  }
});
