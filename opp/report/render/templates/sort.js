"use strict";
// A click on a column's title sorts its table; another click reverses the order.
const natural = new Intl.Collator("en", { numeric: true });

function compare(a, b) {
  const [x, y] = [parseFloat(a), parseFloat(b)];
  if (Number.isNaN(x) !== Number.isNaN(y)) return Number.isNaN(x) ? -1 : 1;
  return x - y || natural.compare(a, b);
}

for (const title of document.querySelectorAll("th")) {
  title.addEventListener("click", () => {
    const sign = title.ariaSort === "ascending" ? -1 : 1;
    for (const other of title.parentNode.cells) other.ariaSort = null;
    title.ariaSort = sign > 0 ? "ascending" : "descending";
    const body = title.closest("table").tBodies[0];
    const rows = [...body.rows].map((row) => [row.cells[title.cellIndex].textContent, row]);
    rows.sort((a, b) => sign * compare(a[0], b[0]));
    body.replaceChildren(...rows.map(([, row]) => row));
  });
}
