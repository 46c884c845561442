// Small conveniences that every page shares.

export function csrfToken() {
  return document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "";
}

/** Add an empty line to a table of lines, such as the channels of a reading. */
export function addLine(table) {
  const body = table.tBodies[0];
  const line = body.lastElementChild.cloneNode(true);
  const index = body.rows.length;
  line.cells[0].textContent = index + 1;
  line.querySelectorAll(".problem").forEach((problem) => problem.remove());
  for (const input of line.querySelectorAll("[name]")) {
    input.name = input.name.replace(/\.\d+\./, `.${index}.`);
    input.value = "";
    input.removeAttribute("aria-invalid");
  }
  body.append(line);
}

/** Put pasted text into a cell. Text that is none of a list's choices is kept, so that it can be marked as wrong. */
export function setText(input, pasted) {
  const text = pasted.trim();
  const option = [...(input.options ?? [])].find((item) => [item.value, item.text.toLowerCase()].includes(text.toLowerCase()));
  if (input.options && !option) input.append(new Option(text, text));
  input.value = option?.value ?? text;
}

/** Pasted lines as lists of cells. An empty line keeps its place, or what follows it would land a row too high. */
export function pastedBlock(event) {
  const lines = event.clipboardData.getData("text/plain").split(/\r\n?|\n/);
  const used = lines.slice(0, lines.findLastIndex((line) => line.trim()) + 1);
  return used.map((line) => line.replace(/\t+$/, "").split("\t"));
}

function showFieldsOfRole(form) {
  const role = form.elements.role?.value ?? form.dataset.role;
  for (const field of form.querySelectorAll("[data-roles]")) {
    field.hidden = !field.dataset.roles.split(" ").includes(role) && !field.querySelector("[name]").value;
  }
  for (const fold of form.querySelectorAll(".fold")) {
    fold.hidden = !fold.querySelector(".field:not([hidden]), table");
  }
}

function keepChainOpen(chain) {
  const last = chain.lastElementChild;
  if (!last.querySelector("select").value) return;
  const link = last.cloneNode(true);
  link.querySelector("select").removeAttribute("id");
  link.querySelector("select").value = "";
  chain.append(link);
}

function moveLink(button) {
  const link = button.closest("li");
  const chain = link.parentElement;
  if (link === chain.lastElementChild) return;
  if (button.dataset.move === "out") link.remove();
  if (button.dataset.move === "up") link.previousElementSibling?.before(link);
  if (button.dataset.move === "down" && link.nextElementSibling !== chain.lastElementChild) {
    link.nextElementSibling.after(link);
  }
  button.focus();
}

document.addEventListener("input", ({ target }) => {
  const table = target.closest("[data-lines]");
  if (table && target.closest("tr") === table.tBodies[0].lastElementChild && table.rows.length <= 100) addLine(table);
  if (target.closest("[data-chain]")) keepChainOpen(target.closest("[data-chain]"));
  if (target.name === "role") showFieldsOfRole(target.form);
});

// A block from a spreadsheet fills a table of lines to the right and downward.
document.addEventListener("paste", (event) => {
  const table = event.target.closest?.("[data-lines]");
  const lines = pastedBlock(event);
  if (!table || (lines.length < 2 && !(lines[0]?.length > 1))) return;
  const { cellIndex, parentElement: first } = event.target.closest("td");
  const fits = lines.every((line) => cellIndex + line.length <= first.cells.length);
  if (!fits || first.sectionRowIndex + lines.length > 100) return;
  event.preventDefault();
  for (const [down, line] of lines.entries()) {
    for (const [across, text] of line.entries()) {
      const input = table.tBodies[0].rows[first.sectionRowIndex + down].cells[cellIndex + across].querySelector("[name]");
      setText(input, text);
      input.dispatchEvent(new Event("input", { bubbles: true }));
    }
  }
});

document.addEventListener("click", ({ target }) => {
  if (target.dataset.move) moveLink(target);
  if ("back" in target.dataset) history.back();
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu.contains(target);
});

// A double click sends a form once. The lock lapses, because a download or a stopped request leaves the page in place.
const RESEND_MS = 5000;
const sentAt = new Map();
addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.getAttribute("method") !== "post") return;
  if (event.timeStamp - (sentAt.get(form) ?? -Infinity) < RESEND_MS) event.preventDefault();
  else sentAt.set(form, event.timeStamp);
});
addEventListener("pageshow", () => sentAt.clear());

document.querySelectorAll("form[data-role]").forEach(showFieldsOfRole);
[...document.querySelectorAll(".top nav a")]
  .findLast((link) => location.pathname.startsWith(link.pathname))
  ?.setAttribute("aria-current", "true");
for (const button of document.querySelectorAll("[data-back]")) button.hidden = history.length < 2;
if (document.querySelector("[data-refresh]")) setTimeout(() => location.reload(), 1000);
