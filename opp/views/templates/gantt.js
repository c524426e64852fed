// An overview of the whole wave, and a window on it that is narrow enough to read.
const [START, END, BUFFER, ORDER, PRODUCT, QUANTITY] = [0, 1, 2, 3, 4, 5];
const COLOURS = ["#88ccee", "#ddcc77", "#e39aa5", "#7cc7b9", "#c9a3d6", "#f2b27a", "#b3c96b",
  "#a5aee8", "#d9d9d9", "#f5e98c", "#c4a484", "#f6c6e3"];
const PIXELS_PER_PICK = 70;
const colour = (buffer) => COLOURS[buffer % COLOURS.length];
const late = new Set(chart.late);
const view = { from: 0, span: total };

function drawAbsences(pen, x, rowHeight) {
  const tile = Object.assign(document.createElement("canvas"), { width: 6, height: 6 }).getContext("2d");
  tile.fillStyle = "#8a94a3";
  for (let n = 0; n < 6; n++) tile.fillRect(n, 5 - n, 1, 1);
  pen.fillStyle = pen.createPattern(tile.canvas, "repeat");
  chart.absences.forEach((spans, row) => {
    for (const [from, to] of spans) pen.fillRect(x(from), row * rowHeight + 3, x(to) - x(from), rowHeight - 6);
  });
}

function drawOverview(wanted) {
  const { pen, height, x } = prepare(byId("overview"), chart.pickers, 18, 0, total);
  drawAbsences(pen, x, 18);
  chart.picks.forEach((picks, row) => {
    pen.fillStyle = "#0072b2";
    for (let n = 0; n < picks.length; n++) {
      const from = picks[n][START];
      while (n + 1 < picks.length && picks[n + 1][START] === picks[n][END]) n++;
      pen.fillRect(x(from), row * 18 + 3, x(picks[n][END]) - x(from), 12);
    }
    pen.fillStyle = "#e69f00";
    for (const pick of picks) if (pick[ORDER] === wanted) pen.fillRect(x(pick[START]) - 1, row * 18, 3, 18);
  });
  Object.assign(pen, { strokeStyle: "#d55e00", lineWidth: 2 });
  pen.strokeRect(x(view.from), 1, Math.max(x(view.from + view.span) - x(view.from), 3), height - 2);
}

function drawDetail(wanted) {
  const { pen, x } = prepare(byId("detail"), chart.pickers, 34, view.from, view.span);
  drawAbsences(pen, x, 34);
  chart.picks.forEach((picks, row) => {
    for (const pick of picks) {
      if (pick[END] < view.from || pick[START] > view.from + view.span) continue;
      const from = x(pick[START]), width = x(pick[END]) - from;
      pen.fillStyle = pick[ORDER] === wanted ? "#1c2430" : colour(pick[BUFFER]);
      pen.fillRect(from, row * 34 + 4, width > 4 ? width - 1 : Math.max(width, 0.5), 26);
      if (late.has(pick[ORDER])) {
        pen.fillStyle = "#c1121f";
        pen.fillRect(from, row * 34 + 27, width, 3);
      }
      if (width > 12 && pen.measureText(pick[ORDER]).width < width - 5) {
        pen.fillStyle = pick[ORDER] === wanted ? "#fff" : "#1c2430";
        pen.fillText(pick[ORDER], from + 2, row * 34 + 17);
      }
    }
  });
}

function show(centre, span) {
  view.span = Math.min(Math.max(span, 1), total);
  view.from = Math.min(Math.max(centre - view.span / 2, 0), total - view.span);
  const wanted = byId("order").value.trim();
  drawOverview(wanted);
  drawDetail(wanted);
}

const middle = () => view.from + view.span / 2;
const shareOf = (event) => (event.offsetX - left) / (event.target.clientWidth - left - RIGHT);
byId("earlier").onclick = () => show(middle() - 0.8 * view.span, view.span);
byId("later").onclick = () => show(middle() + 0.8 * view.span, view.span);
byId("closer").onclick = () => show(middle(), view.span / 2);
byId("wider").onclick = () => show(middle(), view.span * 2);
byId("overview").onclick = (event) => show(shareOf(event) * total, view.span);
addEventListener("resize", () => show(middle(), view.span));
byId("order").oninput = (event) => {
  const own = chart.picks.flat().filter((pick) => pick[ORDER] === event.target.value.trim());
  show(own.length ? own.reduce((first, pick) => Math.min(first, pick[START]), total) : middle(), view.span);
};
byId("detail").onpointermove = byId("detail").onpointerdown = (event) => {
  const time = view.from + shareOf(event) * view.span, row = Math.floor(event.offsetY / 34);
  const pick = (chart.picks[row] ?? []).find((one) => one[START] <= time && time < one[END]);
  if (!pick) return;
  byId("pointed").textContent = `Order ${pick[ORDER]}: ${pick[QUANTITY]} × ${pick[PRODUCT]} at ` +
    `${chart.buffers[pick[BUFFER]]} by ${chart.pickers[row]}, ` +
    `${timeLabel(pick[START], true)} to ${timeLabel(pick[END], true)}` +
    (late.has(pick[ORDER]) ? "; the order is late" : "");
};
chart.buffers.forEach((name, buffer) => {
  const entry = byId("legend").appendChild(document.createElement("span"));
  entry.appendChild(document.createElement("i")).style.background = colour(buffer);
  entry.append(name);
});
const longestList = Math.max(...chart.picks.map((picks) => picks.length));
show(0, (total * byId("detail").clientWidth) / PIXELS_PER_PICK / longestList);
