"use strict";
// A click on a column's title sorts its table; another click reverses the order.
const natural = new Intl.Collator("en", { numeric: true });
// A cell is sorted by the number that it starts with, such as "1,000", "−3.5%" or "2e-05".
const LEADING_NUMBER = /^[+−-]?(\d{1,3}(,\d{3})+(?!\d)|\d+)(\.\d+)?(e[+-]?\d+)?/;

function sortKey(cell) {
  const text = cell.textContent.trim();
  const digits = text.match(LEADING_NUMBER)?.[0];
  const number = digits ? Number(digits.replaceAll(",", "").replace("−", "-")) : NaN;
  return { text, number, isBlank: text === "" || text.startsWith("–") };
}

// Numbers come before words. Cells without a value come last in either direction.
function compare(a, b, sign) {
  const kinds = Number.isNaN(a.number) - Number.isNaN(b.number);
  return a.isBlank - b.isBlank || sign * (kinds || a.number - b.number || natural.compare(a.text, b.text));
}

function sort(table, column, sign) {
  for (const title of table.tHead.rows[0].cells) {
    title.ariaSort = title.cellIndex !== column ? null : sign > 0 ? "ascending" : "descending";
  }
  const rows = [...table.tBodies[0].rows].map((row) => [sortKey(row.cells[column]), row]);
  rows.sort((a, b) => compare(a[0], b[0], sign));
  table.tBodies[0].replaceChildren(...rows.map(([, row]) => row));
}

// A row must hold every word. One that is some row's first cell, as "I1" is, matches only that
// cell, and so not "I10".
function filter(table, text, status) {
  const rows = [...table.tBodies[0].rows], words = text.toLowerCase().split(/\s+/).filter(Boolean);
  const cells = rows.map((row) => [...row.querySelectorAll("td:not(.links)")].map((cell) => cell.textContent.toLowerCase()));
  const names = new Set(cells.map((own) => own[0]));
  const holds = (own, word) => (names.has(word) ? own.includes(word) : own.some((cell) => cell.includes(word)));
  rows.forEach((row, n) => (row.hidden = !words.every((word) => holds(cells[n], word))));
  const [kept, all] = [rows.filter((row) => !row.hidden), rows].map(({ length }) => length.toLocaleString("en"));
  status.textContent = words.length ? `${kept} of the ${all} rows on this page` : "";
}

// Each table's order, filter and position go into the browser's history, so that Back restores them.
const state = history.state ?? {};
const remember = () => history.replaceState(state, "");
for (const box of document.querySelectorAll(".scroll")) {
  const table = box.querySelector("table"), own = (state[box.id] ??= { sorts: [], filter: "" });
  const input = document.getElementById(`filter-${box.id}`);
  for (const [column, sign] of own.sorts) sort(table, column, sign);
  for (const { parentNode: title } of table.querySelectorAll("th button")) {
    title.addEventListener("click", () => {
      const column = title.cellIndex, sign = title.ariaSort === "ascending" ? -1 : 1;
      own.sorts = [...own.sorts.filter(([other]) => other !== column), [column, sign]];
      sort(table, column, sign);
      remember();
    });
  }
  if (input) {
    input.value = own.filter;
    input.oninput = () => {
      filter(table, (own.filter = input.value), input.nextElementSibling);
      remember();
    };
    if (own.filter) input.oninput();
  }
  if (own.scrolled) box.scrollTo(...own.scrolled);
  box.addEventListener("click", () => {
    own.scrolled = [box.scrollLeft, box.scrollTop];
    remember();
  });
}

// A click on "repeat" shows the command that repeats the row's run.
document.addEventListener("click", ({ target }) => {
  if (!target.matches("button[data-command]")) return;
  const dialog = document.getElementById("repeat");
  dialog.querySelector("code").textContent = target.dataset.command;
  dialog.showModal();
});

// A click on a figure enlarges it, and pointing at one of its marks names the instance below it.
const enlarged = document.getElementById("enlarged");
for (const figure of document.querySelectorAll("figure")) {
  const plot = figure.querySelector(".plot");
  plot.querySelector("img").onclick = figure.querySelector("button").onclick = () => {
    enlarged.querySelector(".plot").replaceChildren(...plot.cloneNode(true).children);
    enlarged.showModal();
  };
}
for (const holder of document.querySelectorAll("figure, #enlarged")) {
  holder.onpointerover = ({ target }) => (holder.querySelector("output").textContent = target.title);
}
enlarged.onclick = ({ target }) => target.matches(".plot a") || enlarged.close();

// Where there is no room for the contents beside the page, they fold into a bar at its top.
const contents = document.querySelector("nav details"), isNarrow = matchMedia("(max-width: 74.99rem)");
(isNarrow.onchange = () => (contents.open = !isNarrow.matches))();
contents.parentNode.classList.add("in-reach");
contents.addEventListener("click", ({ target }) => target.matches("a") && isNarrow.onchange());
