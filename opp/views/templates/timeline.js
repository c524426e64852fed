"use strict";
// Named rows above a time axis. All charts of a page share their margins, so their times align.
const byId = (id) => document.getElementById(id);
const chart = JSON.parse(byId("chart").textContent);
const AXIS = 24, RIGHT = 8, FONT = "12px system-ui, sans-serif";
const total = Math.max(chart.makespan, 1);
const shortened = (name) => (name.length > 14 ? `${name.slice(0, 13)}…` : name);
const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: FONT });
const left = 10 + Math.max(...[...chart.pickers, ...chart.buffers, "max 00,000"].map((name) => ruler.measureText(shortened(name)).width));

function timeLabel(ticks, withSeconds) {
  const amount = ticks / chart.ticksPerUnit;
  if (chart.start === null) return `${amount.toLocaleString("en", { maximumFractionDigits: 6 })} ${chart.unit}`;
  const elapsed = Math.floor(amount * chart.secondsPerUnit + 1e-6), [changeAt, change] = chart.clockChange;
  const seconds = chart.start + elapsed + (elapsed >= changeAt ? change : 0);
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

function prepare(canvas, names, rowHeight, from, span) {
  const height = rowHeight * names.length, ratio = window.devicePixelRatio || 1;
  canvas.style.height = `${height + AXIS}px`;
  canvas.width = canvas.clientWidth * ratio;
  canvas.height = (height + AXIS) * ratio;
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  Object.assign(pen, { font: FONT, textBaseline: "middle", fillStyle: "#1c2430" });
  names.forEach((name, row) => pen.fillText(shortened(name), 0, (row + 0.5) * rowHeight));
  const width = canvas.clientWidth - left - RIGHT;
  drawAxis(pen, from, span, width, height);
  return { pen, height, x: (time) => left + Math.min(Math.max((time - from) / span, 0), 1) * width };
}
