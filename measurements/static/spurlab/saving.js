// Sends typed rows to the server, one request at a time. Until the server confirms a row, the browser keeps a copy.
import { allRows, grid } from "./row.js";
import { csrfToken } from "./site.js";

const PAUSE_MS = 250;
const RETRY_MS = 2000;
/** Plots named in one address, which a server takes up to 4 kB long. */
const MOST_NAMED = 100;
const SHELF = `spurlab:${grid.dataset.owner}:${grid.dataset.rows}`;

/** Rows with something to send, in the order that they were touched. */
const queue = new Set();
/** A request whose answer was lost. It is sent again as it was, since the server may already have it. */
let unanswered = null;
let outdated = false;
let runChanged = false;
let sending = null;
let timer = null;

function setStatus(status, reason = "") {
  for (const element of grid.querySelectorAll("[data-status]")) element.hidden = element.dataset.status !== status;
  const place = grid.querySelector("[data-status=refused] [data-reason]");
  if (place) place.textContent = reason;
  grid.closest(".bench").toggleAttribute("data-outdated", status !== "saved");
}

function changeOf(row) {
  const change = { is_run: row.isRun, run: row.run?.key, parameter: row.parameter, version: row.version };
  const deletion = row.deleted ? { delete: true, readings_seen: row.readingsSeen } : {};
  return { ...change, ...deletion, position: row.position, cells: { ...row.cells } };
}

// One entry for each row, so that two tabs on one session do not write over each other's copies.
function shelve(row) {
  try {
    if (row.dirty && !row.deleted) {
      const kept = { ...changeOf(row), layout: row.element.dataset.layout, at: (row.touchedAt ??= Date.now()) };
      localStorage.setItem(SHELF + row.key, JSON.stringify(kept));
    } else localStorage.removeItem(SHELF + row.key);
  } catch {
    // Storage is full or switched off. The page still holds the text, and asks before it is closed.
  }
}

/** What an earlier visit typed and could not save: runs first, then in the order typed. */
export function shelved() {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(SHELF));
    const kept = keys.map((key) => ({ key: key.slice(SHELF.length), ...JSON.parse(localStorage.getItem(key)) }));
    return kept.sort((one, other) => other.is_run - one.is_run || one.at - other.at);
  } catch {
    // Storage is switched off. The grid must start all the same, or nothing typed would be sent.
    return [];
  }
}

export function settle(row) {
  row.dirty = false;
  queue.delete(row);
  shelve(row);
}

export function touch(row) {
  if (row.run && !row.run.version && !row.run.dirty) touch(row.run);
  row.dirty = true;
  row.own.setAttribute("data-unsaved", "");
  queue.add(row);
  shelve(row);
  setStatus("saving");
  clearTimeout(timer);
  timer = setTimeout(flush, PAUSE_MS);
}

export function showState(state) {
  const rows = allRows();
  const known = new Set([...rows, ...queue].map((row) => row.key));
  let elsewhere = Object.keys(state).some((key) => !known.has(key));
  for (const row of rows) {
    if (state[row.key]?.version === row.version) row.show(state[row.key]);
    else if (row.version && !row.dirty) {
      elsewhere = true;
      row.own.setAttribute("data-unsaved", "");
    }
  }
  grid.querySelector("[data-elsewhere]")?.toggleAttribute("hidden", !elsewhere);
}

/** Replace a part of the page. Its folds stay as the user left them, and so do the plots that have not changed. */
function replace(id, html) {
  const part = document.getElementById(id);
  const folds = [...part.querySelectorAll("[data-keep-open]")];
  const plots = [...part.querySelectorAll("[data-drawn]")];
  part.innerHTML = html;
  for (const { dataset, open } of folds) part.querySelector(`[data-keep-open="${dataset.keepOpen}"]`)?.toggleAttribute("open", open);
  for (const plot of part.querySelectorAll("[data-drawn]:empty")) {
    plot.replaceWith(plots.find(({ dataset }) => dataset.drawn === plot.dataset.drawn).cloneNode(true));
  }
}

/** Bring the summary, the plots and the other rows up to date. Until that succeeds they are shown as out of date. */
async function refresh() {
  const query = new URLSearchParams([...document.querySelectorAll("[data-drawn]")].slice(0, MOST_NAMED).map(({ dataset }) => ["drawn", dataset.drawn]));
  if (runChanged) query.set("plan", "");
  const options = { redirect: "manual", signal: AbortSignal.timeout(30000) };
  const response = await fetch(`${grid.dataset.rows}?${query}`, options).catch(() => null);
  const answer = response?.ok && (await response.json().catch(() => null));
  if (!answer) return response?.type === "opaqueredirect" ? "login" : "offline";
  outdated = runChanged = false;
  showState(answer.rows);
  for (const id of ["summary", "plots", "plan"]) if (id in answer) replace(id, answer[id]);
  const { dataset, textContent } = document.querySelector("[data-session-verdict]") ?? { dataset: {}, textContent: "" };
  Object.assign(grid.querySelector("[data-verdict-link]"), { className: `badge ${dataset.sessionVerdict}`, textContent });
  return null;
}

async function post(row, change) {
  const response = await fetch(`${grid.dataset.rows}${row.key}/`, {
    method: "POST",
    headers: { "Content-Type": "application/json", Accept: "application/json", "X-CSRFToken": csrfToken() },
    body: JSON.stringify(change),
    redirect: "manual",
    signal: AbortSignal.timeout(30000),
  });
  if (response.type === "opaqueredirect" || response.status === 403) return { trouble: "login" };
  if (response.status === 507) return { trouble: "refused", message: (await response.json()).errors[0].message };
  if (response.status >= 500) return { trouble: "offline" };
  if (response.ok) return { ok: true, ...(await response.json()) };
  // A proxy before the server may refuse in its own words, which sending again would not change.
  const refusal = await response.json().catch(() => ({}));
  return { ...refusal, message: refusal.message ?? refusal.errors?.[0].message ?? `HTTP ${response.status}` };
}

function confirm(row, change, answer) {
  outdated = true;
  runChanged ||= row.isRun;
  row.version = answer.version;
  if (Boolean(change.delete) === Boolean(row.deleted) && same(change.cells, row.cells)) settle(row);
  else shelve(row);
  // A run takes its readings with it; if its deletion is undone, they are new rows again.
  if (change.delete) allRows(row.element).forEach((reading) => (reading.version = 0));
  if (answer.row) row.show(answer.row);
}

async function sendAll() {
  let refusal = null;
  const refused = new Set();
  const sendable = (row) => !refused.has(row) && !row.clash && (!row.run || row.run.version || row.deleted);
  for (;;) {
    const row = unanswered?.row ?? [...queue].find(sendable);
    if (!row && !outdated) break;
    const change = row && (unanswered?.change ?? changeOf(row));
    const answer = row ? await post(row, change).catch(() => ({ trouble: "offline" })) : { trouble: await refresh() };
    unanswered = row && answer.trouble ? { row, change } : null;
    if (answer.trouble) {
      timer = setTimeout(flush, RETRY_MS);
      return setStatus(answer.trouble, answer.message);
    }
    if (answer.ok) confirm(row, change, answer);
    else if (row) {
      refusal = answer.message;
      refused.add(row);
      grid.dispatchEvent(new CustomEvent("refused", { detail: { row, answer } }));
    }
  }
  setStatus(queue.size || refusal ? "refused" : "saved", refusal ?? [...queue].find((row) => row.clash)?.clash.message);
}

export function same(one, other) {
  const keys = new Set([...Object.keys(one), ...Object.keys(other)]);
  return [...keys].every((key) => one[key] === other[key]);
}

/** Send what is waiting. Resolves to whether everything is now saved. */
export async function flush() {
  clearTimeout(timer);
  sending ??= sendAll().finally(() => (sending = null));
  await sending;
  return !queue.size;
}

export const hasUnsaved = () => queue.size > 0;

/** Whether the state shown may be older than what was typed. */
export const isBehind = () => hasUnsaved() || outdated;
