// Counts of containers over the whole wave, one row for each, against their limits.
function drawCounts(id, rowHeight) {
  const rows = chart[id], count = (number) => number.toLocaleString("en");
  const { pen, x } = prepare(byId(id), rows.map(() => ""), rowHeight, 0, total);
  rows.forEach(({ name, limit, peak, means, peaks }, row) => {
    // A limit far above the peak would flatten the curve.
    const top = limit !== null && limit <= 4 * peak ? limit : Math.max(peak, 1);
    const base = (row + 1) * rowHeight - 2, y = (level) => base - (level / top) * (rowHeight - 12);
    for (const [levels, shade] of [[peaks, "#b5d8ec"], [means, "#0072b2"]]) {
      pen.beginPath();
      pen.moveTo(x(0), base);
      levels.forEach((level, slice) => {
        for (const edge of [slice, slice + 1]) pen.lineTo(x((edge * total) / levels.length), y(level));
      });
      pen.lineTo(x(total), base);
      pen.fillStyle = shade;
      pen.fill();
    }
    pen.fillStyle = "#8a94a3";
    pen.fillRect(x(0), base, x(total) - x(0), 1);
    pen.fillStyle = "#d55e00";
    if (top === limit) for (let at = x(0); at < x(total) - 5; at += 9) pen.fillRect(at, y(top) - 1, 5, 1.5);
    const middle = base - (rowHeight - 12) / 2;
    pen.fillStyle = "#1c2430";
    pen.fillText(shortened(name), 0, middle - 7);
    pen.fillStyle = "#566070";
    pen.fillText(limit === null ? `max ${count(peak)}` : `${count(peak)} of ${count(limit)}`, 0, middle + 7, left - 6);
  });
}

function drawQueues() {
  drawCounts("underWay", 130);
  drawCounts("queues", chart.queues.length > 100 ? 32 : 44);
}
addEventListener("resize", drawQueues);
drawQueues();
