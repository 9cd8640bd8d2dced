// Echoes what each entry means, and lets Enter move on. The server reads every entry again.
// Nothing advances by itself: a key pressed from habit would then shift every later answer by one.
const rows = [...document.querySelectorAll(".entry")];
const boxOf = (row) => row.querySelector("input, textarea");
const typedIn = (row) => boxOf(row).value.trim().toLowerCase();

function labelOf(row, text) {
  if (!/^-?\d+$/.test(text)) return null;
  const code = Number(text);
  const option = row.querySelector(`[data-code="${code}"] bdi`);
  if (option) return option.textContent || String(code);
  return code >= Number(row.dataset.least) && code <= Number(row.dataset.most) ? String(code) : null;
}

function isAsked(row) {
  if (!row.dataset.follows) return true;
  const earlier = rows.find((each) => each.dataset.question === row.dataset.follows);
  const typed = typedIn(earlier) === "n" ? (earlier.dataset.blankMeans ?? "") : typedIn(earlier);
  const leading = row.dataset.after.split(" ");
  return isAsked(earlier) && typed.split("+").some((code) => leading.includes(code.trim()));
}

function meaning(row) {
  const typed = typedIn(row);
  if (!isAsked(row)) return typed ? ["Not asked, so it will not count", "doubt"] : ["Not asked", "aside"];
  if (!typed || row.matches(".text-entry")) return ["", ""];
  if (typed === "n" && "blankMeans" in row.dataset) return [`Does not apply: counts as ${row.dataset.blankMeans}`, ""];
  if (typed === "d" && "mayDecline" in row.dataset) return ["Declined", ""];
  const labels = typed.replace(/!$/, "").split("+").map((part) => labelOf(row, part.trim()));
  if (!labels.includes(null)) return [labels.join(" + "), ""];
  return /^-?[\d.,]+!$/.test(typed) ? ["Out of range: missing", ""] : ["Check the paper", "doubt"];
}

function echo() {
  for (const row of rows) {
    const output = row.querySelector("output");
    const [text, look] = meaning(row);
    if (output.textContent !== text) output.textContent = text;
    output.className = look;
  }
}

const form = rows[0].closest("form");
const stops = [form.elements.filled_in_on, ...rows.map(boxOf), form.querySelector("button.primary")];
form.addEventListener("input", echo);
form.addEventListener("keydown", (event) => {
  const place = stops.indexOf(event.target);
  if (place < 0 || event.target.matches("button") || event.isComposing || event.shiftKey) return;
  if (event.target.matches("textarea") && event.target.value) return;
  const arrows = event.target.type === "text" ? { ArrowDown: 1, ArrowUp: -1 } : {};
  const step = { Enter: 1, ...arrows }[event.key];
  if (!step) return;
  event.preventDefault();
  const next = stops[place + step];
  next.focus();
  if (next.type === "text") next.select();
});
document.querySelector("[data-with-script]").hidden = false;
echo();
