// Bands of lows and highs, drawn on canvases. See `_band` in fleet_page.py for their form.

const LEVELS = 90;
const [BLUE, ORANGE, GLOW] = ["#0072b2", "#d55e00", "#f5ec7f"];

/** Size a canvas to the screen's pixel density, and return its 2D context. */
function penOf(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(pen, { width, height, lineJoin: "round" });
}

function shade(pen, left, right, colour, alpha) {
  const width = Math.max(right - left, 3);
  Object.assign(pen, { fillStyle: colour, globalAlpha: alpha });
  pen.fillRect((left + right - width) / 2, 0, width, pen.height);
  pen.globalAlpha = 1;
}

function drawBand(pen, { lows, highs = lows }, left, right) {
  const y = (text, bin) => 2 + (pen.height - 4) * (1 - (text.charCodeAt(bin) - 33) / LEVELS);
  const line = new Path2D();
  for (let bin = 0; bin < lows.length; bin++) {
    if (lows[bin] === " ") continue;
    const x = left + ((right - left) * (bin + 0.5)) / lows.length;
    const falling = bin > 0 && lows[bin] + highs[bin] < lows[bin - 1] + highs[bin - 1];
    const [from, to] = falling ? [highs, lows] : [lows, highs];
    if (bin === 0 || lows[bin - 1] === " ") line.moveTo(x - 0.5, y(from, bin));
    line.lineTo(x, y(from, bin));
    line.lineTo(x, y(to, bin));
  }
  Object.assign(pen, { strokeStyle: BLUE, lineWidth: 1 });
  pen.stroke(line);
}

/** A canvas that draws an anomaly's close-up whenever it has a size. */
function closeUpCanvas(closeUp, className = "") {
  const canvas = element("canvas", className);
  new ResizeObserver(() => {
    if (!canvas.clientWidth) return;
    const pen = penOf(canvas);
    shade(pen, ...closeUp.span.map((share) => share * pen.width), ORANGE, 0.18);
    drawBand(pen, closeUp, 0, pen.width);
  }).observe(canvas);
  return canvas;
}

const [SECOND, MINUTE, HOUR, DAY] = [1e3, 60e3, 3600e3, 86400e3];
const TICK_STEPS = [
  ...[1, 10, 100].flatMap((size) => [size, 2 * size, 5 * size]),
  ...[SECOND, MINUTE].flatMap((unit) => [1, 2, 5, 15, 30].map((count) => count * unit)),
  ...[1, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14].map((count) => count * DAY),
];

/** Up to `most` round times from `first` to `last`, each with its words. */
function timeTicks([first, last], most) {
  const step = TICK_STEPS.find((each) => (last - first) / each <= most);
  const text = (time) => new Date(time).toISOString().replace("T", " ");
  const ticks = [];
  if (step) {
    const [from, to] = step >= DAY ? [0, 10] : step >= MINUTE ? [5, 16] : [11, step < SECOND ? 23 : 19];
    for (let time = Math.ceil(first / step) * step; time <= last; time += step) {
      ticks.push([time, text(time).slice(ticks.length ? from : 0, to)]);
    }
    return ticks;
  }
  const needed = (last - first) / (30.4 * DAY) / most;
  const months = [1, 3, 6].find((count) => count >= needed) ?? 12 * Math.ceil(needed / 12);
  const year = new Date(first).getUTCFullYear();
  for (let month = 0; Date.UTC(year, month) <= last; month += months) {
    const time = Date.UTC(year, month);
    if (time >= first) ticks.push([time, text(time).slice(0, months < 12 ? 7 : 4)]);
  }
  return ticks;
}
