// The grid's behaviour: typing, pasting, deleting and undoing.
import { focus, step } from "./moving.js";
import { allRows, editable, grid, newKey, PREFIX, rowOf, template } from "./row.js";
import { flush, hasUnsaved, isBehind, same, settle, shelved, showState, touch } from "./saving.js";
import { pastedBlock, setText } from "./site.js";

const CARRIER = "carrier.frequency";
const deletions = [];

function addReading(table, before = null) {
  const element = template(`data-blank="${table.dataset.readings}"`).querySelector("tbody");
  table.insertBefore(element, before);
  return rowOf(element);
}

function addRun() {
  const element = template('data-blank="run"').querySelector("section");
  grid.querySelector("[data-runs]").append(element);
  keepBlankRow(element.querySelector("[data-readings]"));
  return rowOf(element);
}

/** Like a spreadsheet, a table always ends in an empty row. Returns it. */
function keepBlankRow(table) {
  const last = allRows(table).at(-1);
  return last?.isBlank ? last : addReading(table);
}

function typed(row, input) {
  row.read(input);
  touch(row);
  if (row.isRun) return;
  if (!row.parameter) keepBlankRow(row.element.parentElement);
  if ("opens" in row.element.dataset && !row.details.childElementCount) row.fold(true);
}

function remove(row) {
  if (row.isBlank && !row.isRun) return;
  const neighbour = rowOf(row.element.nextElementSibling);
  const readings = allRows(row.element);
  const kept = readings.filter((reading) => reading.version || reading.dirty);
  const stored = Boolean(row.version || row.dirty);
  row.readingsSeen = kept.length;
  row.deleted = { parent: row.element.parentElement, next: row.element.nextElementSibling, kept, stored };
  row.element.remove();
  readings.forEach(settle);
  deletions.push(row);
  grid.querySelector("[data-do=undo]").hidden = false;
  if (stored) touch(row);
  neighbour?.columns()[0]?.focus();
}

function putBack(row) {
  const { parent, next, kept, stored } = row.deleted;
  const blank = row.isRun ? null : allRows(parent).findLast((other) => other.isBlank)?.element;
  parent.insertBefore(row.element, next?.parentElement === parent ? next : (blank ?? null));
  row.deleted = null;
  if (deletions.includes(row)) deletions.splice(deletions.indexOf(row), 1);
  grid.querySelector("[data-do=undo]").hidden = !deletions.length;
  if (stored) [row, ...kept].forEach(touch);
}

/** Harmonics are only proposed: a row is stored once something is typed into it. */
async function proposeHarmonics(run) {
  if (isBehind()) await flush();
  const table = run.element.querySelector("[data-readings]");
  if (!run.state.harmonics?.length) return;
  for (const row of allRows(table)) if (!row.version && !row.dirty && !row.isBlank) row.element.remove();
  const added = run.state.harmonics.map((cells) => {
    const row = addReading(table, keepBlankRow(table).element);
    row.fill({ ...cells });
    return row;
  });
  focus(added[0].columns()[1] ?? added[0].columns()[0]);
}

/** A file is about to be added to a run. One that is only proposed is stored first, so that it keeps its mode. */
function keyForFile(run) {
  if (run.isBlank) return "";
  if (!run.version) touch(run);
  return run.key;
}

function resolve(row, keepMine) {
  const { theirs } = row.clash;
  row.clash = null;
  row.version = theirs?.version ?? 0;
  if (!keepMine && theirs) {
    row.fill(theirs.cells);
    touch(row);
  } else if (!keepMine) {
    [row, ...allRows(row.element)].forEach(settle);
    row.element.remove();
  } else if (theirs) touch(row);
  else {
    // The row is gone from the server, perhaps with its run: store again whatever this page still shows of it.
    if (row.run?.version && !row.run.dirty) touch(row.run);
    for (const gone of [row, ...allRows(row.element).filter((reading) => reading.version || reading.dirty)]) {
      settle(gone);
      Object.assign(gone, { key: newKey(), version: 0 });
      touch(gone);
    }
  }
  row.mark();
  flush();
}

function onKey(event) {
  const input = event.target;
  const row = rowOf(input);
  if (!row || !input.name?.startsWith(PREFIX)) return;
  const isText = input.type === "text";
  const atStart = isText && input.selectionStart === 0 && input.selectionEnd === 0;
  const atEnd = isText && input.selectionStart === input.value.length;
  const plain = !event.altKey && !event.ctrlKey && !event.metaKey;
  if (event.altKey && event.code === "KeyH") proposeHarmonics(row.run ?? row);
  else if (event.altKey && event.key === "ArrowDown" && isText) row.fold();
  else if (event.altKey && event.key === "Delete") remove(row);
  else if (event.altKey && event.code === "KeyZ" && deletions.length) putBack(deletions.at(-1));
  else if (plain && event.key === "Enter") step(input, 0, event.shiftKey ? -1 : 1);
  else if (!plain || event.shiftKey || !isText) return;
  else if (event.key === "ArrowDown" || event.key === "ArrowUp") step(input, event.key === "ArrowDown" ? 1 : -1, 0);
  else if (event.key === "ArrowLeft" && atStart) step(input, 0, -1);
  else if (event.key === "ArrowRight" && atEnd) step(input, 0, 1);
  else return;
  event.preventDefault();
}

function put(row, input, text) {
  setText(input, text);
  typed(row, input);
}

/** A block from a spreadsheet fills cells to the right and rows below. One too wide is refused whole. */
function onPaste(event) {
  let row = rowOf(event.target);
  const block = pastedBlock(event);
  const asList = block.flat().filter((text) => text.trim()).join("; ");
  const start = row?.columns().indexOf(event.target) ?? -1;
  if (start < 0 || (block.length < 2 && !(block[0]?.length > 1))) return;
  event.preventDefault();
  if (row.isRun && block.length > 1) return put(row, event.target, asList);
  if (event.target.dataset.several !== undefined && block.every((line) => line.length === 1)) {
    return put(row, event.target, asList);
  }
  const tooWide = block.some((line) => start + line.length > row.columns().length);
  grid.querySelector("[data-too-wide]").hidden = !tooWide;
  if (tooWide) return;
  for (const [index, line] of block.entries()) {
    if (index) row = rowOf(row.element.nextElementSibling) ?? addReading(row.element.parentElement);
    for (const [column, text] of line.entries()) {
      const input = row.columns()[start + column];
      if (text.trim() || input.value) put(row, input, text);
    }
  }
}

const buttons = {
  fold: (row) => row.fold(),
  delete: remove,
  undo: () => putBack(deletions.at(-1)),
  harmonics: proposeHarmonics,
  "add-run": () => addRun().columns()[0].focus(),
  "add-reading": (_row, button) => addReading(button.closest("section").querySelector("[data-readings]")).columns()[0]?.focus(),
  "keep-mine": (row) => resolve(row, true),
  "take-theirs": (row) => resolve(row, false),
};

/** Put back what an earlier visit typed and could not save. The server decides whether it is still current. */
function restore() {
  for (const kept of shelved()) {
    const find = (key) => allRows().find((row) => row.key === key);
    let row = find(kept.key);
    if (!row) {
      const home = kept.is_run || kept.parameter ? grid : (find(kept.run) ?? addRun()).element;
      const table = home.querySelector(`[data-readings="${kept.layout}"]`);
      const proposed = allRows().filter((other) => other.isRun && !other.version && !other.dirty);
      const spare = proposed.find((other) => other.isBlank || other.cells[CARRIER] === kept.cells[CARRIER]);
      if (!kept.is_run && !table) continue;
      row = kept.is_run ? (spare ?? addRun()) : addReading(table, kept.parameter ? null : keepBlankRow(table).element);
      row.key = kept.key;
    } else if (same(row.cells, kept.cells)) {
      settle(row);
      continue;
    }
    row.version = kept.version;
    row.fill(kept.cells);
    touch(row);
  }
}

/** Leaving the page, or freezing, waits until everything typed is stored. */
function afterSaving(event, proceed) {
  if (!hasUnsaved()) return;
  event.preventDefault();
  flush().then((saved) => saved && proceed());
}

const state = JSON.parse(document.getElementById("grid-state").textContent);
for (const row of allRows()) row.version = state[row.key]?.version ?? 0;
showState(state);

grid.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-do]");
  if (button) buttons[button.dataset.do](rowOf(button), button);
});

if (editable) {
  grid.querySelectorAll("[data-runs] [data-readings]").forEach(keepBlankRow);
  restore();
  grid.addEventListener("input", ({ target }) => target.name?.startsWith(PREFIX) && typed(rowOf(target), target));
  grid.addEventListener("change", () => hasUnsaved() && flush());
  grid.addEventListener("keydown", onKey);
  grid.addEventListener("paste", onPaste);
  grid.addEventListener("refused", ({ detail: { row, answer } }) => {
    if (row.deleted) putBack(row);
    if (answer.clash) row.clash = answer;
    row.mark();
  });
  document.addEventListener("submit", (event) => {
    if ("afterSaving" in event.target.dataset) afterSaving(event, () => event.target.requestSubmit(event.submitter));
  });
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[data-after-saving]");
    if (link && "forRun" in link.dataset) link.search = `?run=${keyForFile(rowOf(link))}`;
    if (link && link.pathname !== location.pathname) afterSaving(event, () => location.assign(link.href));
  });
  grid.addEventListener("file-dropped", ({ target, detail: field }) => (field.value = keyForFile(rowOf(target))));
  addEventListener("online", flush);
  addEventListener("beforeunload", (event) => hasUnsaved() && event.preventDefault());
  // Until here the cells take no typing, since nothing would save it.
  grid.inert = false;
}
