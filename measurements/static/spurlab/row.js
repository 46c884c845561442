// One row of the grid, a run or a reading: what was typed, what the server has, and how both are shown.
import { addLine } from "./site.js";

export const PREFIX = "cell-";
export const grid = document.getElementById("grid");
export const editable = "editable" in grid.dataset;

const rows = new WeakMap();

export function newKey() {
  // crypto.randomUUID exists only on HTTPS and localhost, and a laboratory's network is often neither.
  const hex = [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  return hex.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

export function template(selector) {
  return grid.querySelector(`template[${selector}]`).content.cloneNode(true);
}

export function rowOf(node) {
  const element = node?.closest("[data-layout]");
  if (element && !rows.has(element)) rows.set(element, new Row(element));
  return element && rows.get(element);
}

export function allRows(within = grid) {
  return [...within.querySelectorAll("[data-layout]")].map(rowOf);
}

class Row {
  constructor(element) {
    this.element = element;
    this.isRun = element.dataset.layout === "run";
    this.own = this.isRun ? element.querySelector("[data-own]") : element;
    this.run = this.isRun ? null : rowOf(element.parentElement);
    this.key = element.id.slice("row-".length) || newKey();
    this.cells = JSON.parse(element.dataset.cells);
    this.version = 0;
    this.position = 0;
    this.state = {};
    /** Whether the row holds something typed that the server has not confirmed. */
    this.dirty = false;
    this.clash = null;
    this.details = this.own.querySelector("[data-details]");
    this.showMode();
    if (!editable) this.inputs().forEach((input) => (input.disabled = true));
  }

  get parameter() {
    return this.element.dataset.layout.match(/^parameter:(.*)/)?.[1] ?? "";
  }

  get isBlank() {
    return !this.version && !this.dirty && !Object.keys(this.cells).length;
  }

  inputs() {
    return [...this.own.querySelectorAll(`[name^="${PREFIX}"]`)];
  }

  /** The cells that stand in the grid's own columns. */
  columns() {
    return this.inputs().filter((input) => !this.details.contains(input));
  }

  /** A run's operating mode is typed in its fold, but it is what tells two runs on one carrier apart. */
  showMode() {
    if (this.isRun) this.own.querySelector("[data-mode]").textContent = this.cells.mode ?? "";
  }

  read(input) {
    const checked = () => this.inputs().filter((box) => box.name === input.name && box.checked);
    const text = input.type === "checkbox" ? checked().map((box) => box.value).join("; ") : input.value;
    const key = input.name.slice(PREFIX.length);
    if (text.trim()) this.cells[key] = text;
    else delete this.cells[key];
    this.showMode();
  }

  fill(cells = this.cells) {
    this.cells = cells;
    this.showMode();
    for (const table of this.own.querySelectorAll("[data-lines]")) {
      const stem = table.querySelector("[name]").name.slice(PREFIX.length).split(".0.")[0];
      const used = Object.keys(cells).filter((key) => key.startsWith(`${stem}.`));
      const last = Math.max(-1, ...used.map((key) => parseInt(key.slice(stem.length + 1))));
      while (table.tBodies[0].rows.length < Math.min(last + 2, 100)) addLine(table);
    }
    for (const input of this.inputs()) {
      const text = cells[input.name.slice(PREFIX.length)] ?? "";
      if (input.type === "checkbox") input.checked = text.split(/;\s*/).includes(input.value);
      else if (input.value !== text) input.value = text;
      input.disabled = !editable;
    }
  }

  fold(open = this.details.hidden) {
    if (open && !this.details.childElementCount) {
      this.details.append(template(`data-folded="${this.element.dataset.layout}"`));
      this.fill();
    }
    this.details.hidden = !open;
    this.own.querySelector("[data-do=fold]").setAttribute("aria-expanded", open);
    this.mark();
    this.loadWorking();
  }

  async loadWorking() {
    if (this.details.hidden || !this.version) return;
    const response = await fetch(`${grid.dataset.rows}${this.key}/working/`, { redirect: "manual" }).catch(() => null);
    if (response?.ok) this.details.querySelector("[data-working]").innerHTML = await response.text();
  }

  /** Show what the server computed. Inputs are never touched, so neither text nor focus can be lost. */
  show(state) {
    const changed = JSON.stringify(state) !== JSON.stringify(this.state);
    this.state = state;
    this.position = state.position;
    this.element.id = `row-${this.key}`;
    this.own.toggleAttribute("data-unsaved", this.dirty);
    if (changed && this.isRun) {
      this.own.querySelector("[data-number]").textContent = state.number;
      if (state.facts.includes("<dd>")) this.own.querySelector("[data-facts]").innerHTML = state.facts;
      else this.own.querySelector("[data-facts] dl")?.remove();
      this.element.querySelector("[data-do=harmonics]")?.toggleAttribute("hidden", !state.harmonics?.length);
    } else if (changed) {
      this.own.querySelectorAll("[data-figure]").forEach((cell, at) => (cell.textContent = state.figures?.[at] ?? ""));
      const badge = Object.assign(document.createElement("span"), { className: `badge ${state.verdict}` });
      badge.textContent = badge.title = state.label;
      this.own.querySelector("[data-verdict]").replaceChildren(...(state.label ? [badge] : []));
      this.element.dataset.state = state.verdict;
    }
    if (changed) this.mark();
    if (changed || this.isRun) this.loadWorking();
  }

  mark() {
    const { errors = {}, missing = [], notes = [] } = this.state;
    const labels = {};
    for (const input of this.inputs()) {
      const key = input.name.slice(PREFIX.length);
      labels[key] = input.getAttribute("aria-label");
      input.setAttribute("aria-invalid", key in errors);
      input.classList.toggle("missing", missing.includes(key));
    }
    const shown = new Set(this.columns().map((input) => input.name.slice(PREFIX.length)));
    const folded = Object.keys(this.cells).some((key) => !shown.has(key));
    this.own.querySelector("[data-do=fold]").classList.toggle("filled", folded);
    const wrong = Object.keys({ ...labels, ...errors }).filter((key) => key in errors);
    const said = wrong.map((key) => ["problem", labels[key] ? `${labels[key]}: ${errors[key]}` : errors[key]]);
    const lines = [...said, ...notes.map((text) => ["hint", text])].map(([className, textContent]) =>
      Object.assign(document.createElement("p"), { className, textContent }),
    );
    this.own.querySelector("[data-notes]").replaceChildren(...lines, ...(this.clash ? [this.clashNotice()] : []));
    const troubled = [...Object.keys(errors), ...missing];
    const further = this.details.querySelector("[data-further] details");
    const wanted = ({ name }) => [...troubled, ...Object.keys(this.cells)].includes(name.slice(PREFIX.length));
    if (further && [...further.querySelectorAll("[name]")].some(wanted)) further.open = true;
    const hiddenTrouble = troubled.some((key) => key && !shown.has(key));
    if (hiddenTrouble && !this.details.childElementCount) this.fold(true);
  }

  clashNotice() {
    const notice = template("data-clash");
    notice.querySelector("[data-reason]").textContent = this.clash.message;
    notice.querySelector("[data-theirs]").textContent = Object.values(this.clash.theirs?.cells ?? {}).join(" · ");
    return notice;
  }
}
