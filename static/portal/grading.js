// The keys 1 to 4 choose a class. Without this, Tab and the arrow keys do.
const worksheet = document.querySelector("form.worksheet");
for (const hint of document.querySelectorAll("[data-keys]")) hint.hidden = false;

worksheet?.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.altKey || event.metaKey) return;
  // A key held down must not run on into the next worksheet.
  if (event.repeat && /^([1-4]|Enter)$/.test(event.key)) return event.preventDefault();
  const choice = [...worksheet.elements.nyha_class].find((radio) => radio.value === event.key);
  if (choice) {
    choice.checked = true;
    choice.focus();
  } else if (event.key === "Enter" && event.target === worksheet) {
    worksheet.requestSubmit();
  }
});
