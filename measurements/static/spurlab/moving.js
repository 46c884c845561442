// Where the keys take the focus.
import { allRows, PREFIX, rowOf } from "./row.js";

export function focus(cell) {
  cell?.focus();
  cell?.select?.();
}

/** Enter goes to the first cell that wants typing, so that a proposed frequency is stepped over. */
function firstWanted(cells) {
  return cells.find((cell) => !cell.value || cell.getAttribute("aria-invalid") === "true") ?? cells[0];
}

/** In a row's own list, such as its channels: seldom typed columns are stepped over, and an empty line ends the list. */
function inList(input, rows, columns) {
  const row = rowOf(input);
  const line = input.closest("tr");
  if (rows) return (rows > 0 ? line.nextElementSibling : line.previousElementSibling)?.cells[input.closest("td").cellIndex].firstElementChild;
  const seldom = row.element.parentElement.dataset.seldom?.split(" ") ?? [];
  const usual = (cell) => cell === input || !seldom.includes(cell.name.slice(PREFIX.length).replace(/\.\d+\./, ".*."));
  const cells = [...line.parentElement.querySelectorAll("[name]")].filter(usual);
  const isEmpty = [...line.querySelectorAll("[name]")].every((cell) => !cell.value);
  const all = allRows();
  if (columns > 0 && isEmpty) return firstWanted(all[all.indexOf(row) + 1]?.columns() ?? []);
  return cells[cells.indexOf(input) + columns] ?? row.columns().at(-1);
}

function inGrid(input, rows, columns) {
  const row = rowOf(input);
  const cells = row.columns().filter((cell) => cell.type !== "checkbox");
  const column = cells.indexOf(input);
  const entersFold = "opens" in row.element.dataset && columns > 0;
  if (entersFold && !row.isBlank) row.fold(true);
  if (column < 0 || entersFold) {
    const typeable = row.inputs().filter((cell) => cell.checkVisibility() && !cell.closest("details"));
    return typeable[typeable.indexOf(input) + (rows || columns)];
  }
  if (columns && cells[column + columns]) return cells[column + columns];
  const all = allRows();
  const next = all[all.indexOf(row) + (rows || columns)]?.columns() ?? [];
  if (rows) return next[column] ?? next.at(-1);
  return columns > 0 ? firstWanted(next) : next.at(-1);
}

export function step(input, rows, columns) {
  focus((input.closest("[data-lines]") ? inList : inGrid)(input, rows, columns));
}
