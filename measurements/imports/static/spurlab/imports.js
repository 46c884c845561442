// Dropping files, and the plots of traces.
import { showPlot } from "./trace-plot.js";

function fits(form) {
  const files = [...form.querySelectorAll("input[type=file]")].flatMap((input) => [...input.files]);
  const small = files.reduce((sum, file) => sum + file.size, 0) <= Number(form.dataset.upload);
  form.querySelector("[data-too-large]").hidden = small;
  return small;
}

function send(form) {
  if (fits(form) && "atOnce" in form.dataset) form.requestSubmit();
}

/** Where files dropped on this element go: a run's card takes them for that run. */
function placeOf(target) {
  const form = document.querySelector("form[data-upload]");
  const card = target.closest?.("section.run");
  const input = target.closest?.(".dropzone")?.querySelector("input") ?? form?.elements.file;
  return form && input && { form, input, card, lit: card ?? form };
}

document.addEventListener("dragover", (event) => {
  const place = event.dataTransfer.types.includes("Files") && placeOf(event.target);
  if (!place || event.target.closest?.("input[type=file]")) return;
  event.preventDefault();
  place.lit.classList.add("dropping");
});

for (const name of ["dragleave", "drop"]) {
  document.addEventListener(name, () => document.querySelector(".dropping")?.classList.remove("dropping"));
}

document.addEventListener("drop", (event) => {
  const place = event.dataTransfer.files.length && placeOf(event.target);
  // Another form's file input, such as that of the photographs, takes its own drops.
  const other = event.target.closest?.("form:has(input[type=file])");
  if (!place || event.defaultPrevented || (other && other !== place.form)) return;
  event.preventDefault();
  place.input.files = event.dataTransfer.files;
  const run = place.form.elements.run;
  if (run?.type === "hidden") run.value = "";
  place.card?.dispatchEvent(new CustomEvent("file-dropped", { bubbles: true, detail: run }));
  send(place.form);
});

document.addEventListener("change", ({ target }) => {
  if (target.type === "file" && target.form?.dataset.upload) send(target.form);
  if ("takeAll" in target.dataset) {
    target.form.querySelectorAll("[name^=take-]:enabled").forEach((box) => (box.checked = target.checked));
  }
  if (target.name === "parameter" && target.form?.dataset.upload) {
    target.form.querySelector("[data-template]").search = new URLSearchParams({ template: 1, parameter: target.value });
  }
});

document.addEventListener(
  "submit",
  (event) => {
    const form = event.target;
    if (!form.dataset.upload) return;
    if (fits(form)) form.querySelector("[data-sending]").hidden = false;
    else {
      event.preventDefault();
      event.stopPropagation();
    }
  },
  true,
);

const redraws = [...document.querySelectorAll("[data-plot]")].map(showPlot);
const summary = document.querySelector("#summary");
if (summary && redraws.length) {
  let timer;
  new MutationObserver(() => {
    clearTimeout(timer);
    timer = setTimeout(() => redraws.forEach((redraw) => redraw()), 1500);
  }).observe(summary, { childList: true });
}
