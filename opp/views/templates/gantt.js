"use strict";
// An overview of the whole wave, and a window on it that is narrow enough to read.
const byId = (id) => document.getElementById(id);
const chart = JSON.parse(byId("chart").textContent);
const [START, END, BUFFER, ORDER, PRODUCT, QUANTITY] = [0, 1, 2, 3, 4, 5];
const COLOURS = ["#88ccee", "#ddcc77", "#e39aa5", "#7cc7b9", "#c9a3d6", "#f2b27a", "#b3c96b",
  "#a5aee8", "#d9d9d9", "#f5e98c", "#c4a484", "#f6c6e3"];
const AXIS = 24, RIGHT = 8, PIXELS_PER_PICK = 70, FONT = "12px system-ui, sans-serif";
const total = Math.max(chart.makespan, 1);
const colour = (buffer) => COLOURS[buffer % COLOURS.length];
const view = { from: 0, span: total };
let left = 0;

function timeLabel(ticks, withSeconds) {
  const amount = ticks / chart.ticksPerUnit;
  if (chart.start === null) return `${amount.toLocaleString("en", { maximumFractionDigits: 6 })} ${chart.unit}`;
  const seconds = Math.floor(chart.start + amount * chart.secondsPerUnit + 1e-6);
  const time = new Date((seconds % 86400) * 1000).toISOString().slice(11, withSeconds ? 19 : 16);
  return seconds < 86400 ? time : `${time} +${Math.floor(seconds / 86400)}d`;
}

function drawAxis(pen, from, span, width, height) {
  const perSecond = chart.ticksPerUnit / chart.secondsPerUnit;
  const least = Math.max(1, (span * 100) / width), power = 10 ** Math.floor(Math.log10(least));
  const clockSteps = [1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600, 43200, 86400];
  const steps = chart.start === null ? [] : clockSteps.map((seconds) => seconds * perSecond);
  const step = [...steps, power, 2 * power, 5 * power, 10 * power].find((size) => size >= least);
  const offset = (chart.start ?? 0) * perSecond;
  for (let n = Math.ceil((from + offset) / step); n * step - offset <= from + span; n++) {
    const time = n * step - offset, x = left + ((time - from) / span) * width;
    const label = timeLabel(time, step < 60 * perSecond), half = pen.measureText(label).width / 2;
    pen.fillStyle = "#d9dee5";
    pen.fillRect(x, 0, 1, height + 4);
    pen.fillStyle = "#566070";
    pen.fillText(label, Math.min(x - half, left + width + RIGHT - 2 * half), height + 14);
  }
}

function prepare(canvas, rowHeight, from, span) {
  const height = rowHeight * chart.pickers.length, ratio = window.devicePixelRatio || 1;
  canvas.style.height = `${height + AXIS}px`;
  canvas.width = canvas.clientWidth * ratio;
  canvas.height = (height + AXIS) * ratio;
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  Object.assign(pen, { font: FONT, textBaseline: "middle", fillStyle: "#1c2430" });
  const names = chart.pickers.map((name) => (name.length > 14 ? `${name.slice(0, 13)}…` : name));
  left = 10 + Math.max(...names.map((name) => pen.measureText(name).width));
  names.forEach((name, row) => pen.fillText(name, 0, (row + 0.5) * rowHeight));
  const width = canvas.clientWidth - left - RIGHT;
  drawAxis(pen, from, span, width, height);
  return { pen, height, x: (time) => left + Math.min(Math.max((time - from) / span, 0), 1) * width };
}

function drawOverview(wanted) {
  const { pen, height, x } = prepare(byId("overview"), 18, 0, total);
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
  const { pen, x } = prepare(byId("detail"), 34, view.from, view.span);
  chart.picks.forEach((picks, row) => {
    for (const pick of picks) {
      if (pick[END] < view.from || pick[START] > view.from + view.span) continue;
      const from = x(pick[START]), width = x(pick[END]) - from;
      pen.fillStyle = pick[ORDER] === wanted ? "#1c2430" : colour(pick[BUFFER]);
      pen.fillRect(from, row * 34 + 4, width > 4 ? width - 1 : Math.max(width, 0.5), 26);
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
window.onresize = () => show(middle(), view.span);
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
    `${timeLabel(pick[START], true)} to ${timeLabel(pick[END], true)}`;
};
chart.buffers.forEach((name, buffer) => {
  const entry = byId("legend").appendChild(document.createElement("span"));
  entry.appendChild(document.createElement("i")).style.background = colour(buffer);
  entry.append(name);
});
const longestList = Math.max(...chart.picks.map((picks) => picks.length));
show(0, (total * byId("detail").clientWidth) / PIXELS_PER_PICK / longestList);
