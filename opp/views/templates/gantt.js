// Gantt charts that show one window of time. A plan has one, below an overview of the whole wave.
// An instance has one for each run, with its rides and with its critical path as the first row.
const [START, END, BUFFER, ORDER, PRODUCT, QUANTITY, LINE] = [0, 1, 2, 3, 4, 5, 6];
const COLOURS = ["#88ccee", "#ddcc77", "#e39aa5", "#7cc7b9", "#c9a3d6", "#f2b27a", "#b3c96b",
  "#a5aee8", "#d9d9d9", "#f5e98c", "#c4a484", "#f6c6e3"];
const INK = "#1c2430", RED = "#c1121f", LAP = "#d55e00";
const KINDS = { pick: "#0072b2", ride: "#e69f00", wait: "#b8bfc9" };
const VERBS = { pick: "is picked", ride: "rides", wait: "waits" };
const PIXELS_PER_PICK = 70, ROW = chart.schedules ? 28 : 34;
// More rides would hide the picks, and more canvases would use up the memory.
const MOST_RIDES = 120, ALWAYS_DRAWN = 24;
const colour = (number) => COLOURS[number % COLOURS.length];
const orderNumbers = new Map(chart.orders?.map((order, number) => [order, number]));
const late = new Set(chart.late);
const details = [...document.querySelectorAll("canvas.detail")];
const schedules = new Map(details.map((canvas, n) => [canvas, (chart.schedules ?? [chart])[n]]));
const drawn = new Set(details.slice(0, ALWAYS_DRAWN));
const view = { from: 0, span: total, wanted: null };
const inView = (start, end) => end >= view.from && start <= view.from + view.span;
const hint = byId("pointed").textContent;

function drawAbsences(pen, absences, x, rowHeight) {
  const tile = Object.assign(document.createElement("canvas"), { width: 6, height: 6 }).getContext("2d");
  tile.fillStyle = "#8a94a3";
  for (let n = 0; n < 6; n++) tile.fillRect(n, 5 - n, 1, 1);
  pen.fillStyle = pen.createPattern(tile.canvas, "repeat");
  absences.forEach((spans, row) => {
    for (const [from, to] of spans) pen.fillRect(x(from), row * rowHeight + 3, x(to) - x(from), rowHeight - 6);
  });
}

function drawOverview(canvas) {
  const { pen, height, x } = prepare(canvas, chart.pickers, 18, 0, total);
  drawAbsences(pen, chart.absences, x, 18);
  chart.picks.forEach((picks, row) => {
    pen.fillStyle = "#0072b2";
    for (let n = 0; n < picks.length; n++) {
      const from = picks[n][START];
      while (n + 1 < picks.length && picks[n + 1][START] === picks[n][END]) n++;
      pen.fillRect(x(from), row * 18 + 3, x(picks[n][END]) - x(from), 12);
    }
    pen.fillStyle = "#e69f00";
    for (const pick of picks) if (pick[ORDER] === view.wanted) pen.fillRect(x(pick[START]) - 1, row * 18, 3, 18);
  });
  Object.assign(pen, { strokeStyle: "#d55e00", lineWidth: 2 });
  pen.strokeRect(x(view.from), 1, Math.max(x(view.from + view.span) - x(view.from), 3), height - 2);
}

function drawBar(pen, from, width, row, fill, label, ink) {
  pen.fillStyle = fill;
  pen.fillRect(from, row * ROW + 4, width > 4 ? width - 1 : Math.max(width, 0.5), ROW - 8);
  if (width > 12 && pen.measureText(label).width < width - 5) {
    pen.fillStyle = ink;
    pen.fillText(label, from + 2, (row + 0.5) * ROW);
  }
}

// A ride runs from the row of one pick to that of the next, and the wait there along the row's top.
function drawRides(pen, rides, width) {
  const x = (time) => left + ((time - view.from) / view.span) * width;
  const stroke = (style, lineWidth, dashes, ...ends) => {
    Object.assign(pen, { strokeStyle: style, lineWidth }).setLineDash(dashes);
    pen.beginPath();
    for (const [time, row] of ends) pen.lineTo(x(time), row * ROW);
    pen.stroke();
  };
  const near = rides.filter(([start, , picked]) => inView(start, picked));
  pen.save();
  pen.beginPath();
  pen.rect(left, 0, width, pen.canvas.height);
  pen.clip();
  for (const [start, end, picked, order, from, to, laps, isCritical] of near) {
    const isWanted = order === view.wanted, isBold = isWanted || isCritical;
    if (!isBold && (near.length > MOST_RIDES || from === null)) continue;
    pen.globalAlpha = isWanted || (isCritical && !view.wanted) ? 1 : 0.55;
    // In a job shop, rides take no time.
    if (start < end) stroke(laps ? LAP : INK, isBold ? 1.8 : 0.8, laps ? [6, 3] : [], [start, (from ?? to) + 0.5], [end, to + 0.5]);
    if (end < picked) stroke(INK, isWanted ? 1.8 : 1, [1, 3], [end, to + 0.5], [end, to + 0.06], [picked, to + 0.06]);
  }
  pen.restore();
}

function drawDetail(canvas) {
  const { pickers, absences, picks, rides = [], path = [], rejected = [] } = schedules.get(canvas);
  const { pen, x } = prepare(canvas, pickers, ROW, view.from, view.span);
  drawAbsences(pen, absences, x, ROW);
  drawRides(pen, rides, canvas.clientWidth - left - RIGHT);
  picks.forEach((own, row) => {
    for (const pick of own.filter((one) => inView(one[START], one[END]))) {
      const from = x(pick[START]), width = x(pick[END]) - from, isWanted = pick[ORDER] === view.wanted;
      const fill = isWanted ? INK : colour(orderNumbers.get(pick[ORDER]) ?? pick[BUFFER]);
      drawBar(pen, from, width, row, fill, pick[ORDER], isWanted ? "#fff" : INK);
      pen.fillStyle = RED;
      if (late.has(pick[ORDER])) pen.fillRect(from, (row + 1) * ROW - 7, width, 3);
    }
  });
  for (const [start, end, kind, order, row, laps] of path.filter((step) => inView(step[START], step[END]))) {
    const from = x(start), width = x(end) - from, word = laps ? "lap" : kind;
    const label = kind === "pick" ? order : pen.measureText(`${order} ${word}`).width < width - 5 ? `${order} ${word}` : word;
    drawBar(pen, from, width, 0, KINDS[kind], label, kind === "pick" ? "#fff" : INK);
    pen.fillStyle = INK;
    if (kind === "pick") pen.fillRect(from, (row + 1) * ROW - 5, Math.max(width, 0.5), 3);
  }
  Object.assign(pen, { strokeStyle: RED, lineWidth: 2 });
  for (const [start, end, row] of rejected) {
    if (inView(start, end)) pen.strokeRect(x(start), row * ROW + 3, x(end) - x(start), ROW - 6);
  }
}

function show(centre, span) {
  view.span = Math.min(Math.max(span, 1), total);
  view.from = Math.min(Math.max(centre - view.span / 2, 0), total - view.span);
  byId("pointed").textContent = hint;
  if (byId("overview")) drawOverview(byId("overview"));
  drawn.forEach(drawDetail);
}

const middle = () => view.from + view.span / 2;
const shareOf = (event) => (event.offsetX - left) / (event.target.clientWidth - left - RIGHT);
const timeAt = (event) => view.from + shareOf(event) * view.span;
const during = (bar) => `${timeLabel(bar[START], true)} to ${timeLabel(bar[END], true)}`;

function describe(event) {
  const { pickers, picks, path } = schedules.get(event.target);
  const time = timeAt(event), row = Math.floor(event.offsetY / ROW), isPath = path && row === 0;
  const bar = (isPath ? path : picks[row] ?? []).find((one) => one[START] <= time && time < one[END]);
  if (!bar || !inView(time, time)) return hint;
  if (isPath) {
    const [, , kind, order, , laps] = bar, rounds = laps ? `, with ${laps} ${laps > 1 ? "laps" : "lap"}` : "";
    return `Order ${order} ${VERBS[kind]}, ${during(bar)}${rounds}`;
  }
  return `Order ${bar[ORDER]}${bar[LINE] ? `, line ${bar[LINE]}` : ""}: ${bar[QUANTITY]} × ${bar[PRODUCT]} at ` +
    `${chart.buffers[bar[BUFFER]]} by ${pickers[row].replace(` at ${chart.buffers[bar[BUFFER]]}`, "")}, ${during(bar)}` +
    (late.has(bar[ORDER]) ? "; the order is late" : "");
}

function findOrder() {
  const typed = byId("order").value.trim(), every = schedules.get(details[0]).picks.flat();
  const match = every.find((pick) => pick[ORDER] === typed) ??
    every.find((pick) => pick[ORDER].toLowerCase() === typed.toLowerCase());
  view.wanted = match?.[ORDER];
  const own = every.filter((pick) => pick[ORDER] === view.wanted);
  const lines = `${own.length} ${own.length > 1 ? "lines" : "line"}`;
  byId("found").textContent = match ? `Order ${view.wanted} has ${lines}.` : typed && `No order is called “${typed}”.`;
  show(match ? own.reduce((first, pick) => Math.min(first, pick[START]), total) : middle(), view.span);
}

byId("earlier").onclick = () => show(middle() - 0.8 * view.span, view.span);
byId("later").onclick = () => show(middle() + 0.8 * view.span, view.span);
byId("closer").onclick = () => show(middle(), view.span / 2);
byId("wider").onclick = () => show(middle(), view.span * 2);
byId("order").oninput = findOrder;
addEventListener("resize", () => show(middle(), view.span));
const onScreen = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    drawn[isIntersecting ? "add" : "delete"](target);
    if (isIntersecting) drawDetail(target);
    else target.width = 0;
  }
}, { rootMargin: "100% 0px" });
for (const [canvas, { pickers }] of schedules) {
  canvas.style.height = `${ROW * pickers.length + AXIS}px`;
  canvas.onpointermove = canvas.onpointerdown = (event) => (byId("pointed").textContent = describe(event));
  // Not the pointer's event, since a finger leaves as soon as it has tapped.
  canvas.onmouseleave = () => (byId("pointed").textContent = hint);
  canvas.ondblclick = (event) => show(timeAt(event), view.span / 2);
  if (!drawn.has(canvas)) onScreen.observe(canvas);
}
if (chart.schedules) show(0, total);
else {
  byId("overview").onclick = (event) => show(shareOf(event) * total, view.span);
  chart.buffers.forEach((name, buffer) => {
    const entry = byId("legend").appendChild(document.createElement("span"));
    entry.appendChild(document.createElement("i")).style.background = colour(buffer);
    entry.append(name);
  });
  const longestList = Math.max(...chart.picks.map((picks) => picks.length));
  show(0, (total * details[0].clientWidth) / PIXELS_PER_PICK / longestList);
}
