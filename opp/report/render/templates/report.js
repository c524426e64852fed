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

for (const button of document.querySelectorAll("th button")) {
  const title = button.parentNode;
  title.addEventListener("click", () => {
    const sign = title.ariaSort === "ascending" ? -1 : 1;
    for (const other of title.parentNode.cells) other.ariaSort = null;
    title.ariaSort = sign > 0 ? "ascending" : "descending";
    const body = title.closest("table").tBodies[0];
    const rows = [...body.rows].map((row) => [sortKey(row.cells[title.cellIndex]), row]);
    rows.sort((a, b) => compare(a[0], b[0], sign));
    body.replaceChildren(...rows.map(([, row]) => row));
  });
}

// A click on "repeat" shows the command that repeats the row's run.
document.addEventListener("click", ({ target }) => {
  if (!target.matches("button[data-command]")) return;
  const dialog = document.querySelector("dialog");
  dialog.querySelector("code").textContent = target.dataset.command;
  dialog.showModal();
});
