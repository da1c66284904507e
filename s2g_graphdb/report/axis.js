// Maps the points of the series to places on the horizontal axis, and those to Plotly's values.

function runningSums(steps) {
  let sum = 0;
  return Float64Array.from(steps, (step) => (sum += step));
}

/** The first index of a rising array whose entry is at least `value`. */
function firstFrom(rising, value) {
  let [low, high] = [0, rising.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (rising[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

class Axis {
  constructor({ kind, title, points, places, ticks }, size) {
    Object.assign(this, { kind, title });
    this.points = runningSums(points);
    this.places = runningSums(places).map((place) => place / ticks);
    this.extent = [this.at(0), this.at(Math.max(size - 1, 1))];
    this.finest = Infinity;
    for (let knot = 1; knot < this.points.length; knot++) {
      this.finest = Math.min(this.finest, this.paceBefore(knot) || Infinity);
    }
  }

  paceBefore(knot) {
    const { points, places } = this;
    return (places[knot] - places[knot - 1]) / (points[knot] - points[knot - 1]);
  }

  at(point) {
    const { points, places } = this;
    const next = Math.min(Math.max(firstFrom(points, point), 1), points.length - 1);
    return places[next - 1] + this.paceBefore(next) * (point - points[next - 1]);
  }

  /** The places that the points from `start` up to `end` cover. */
  span([start, end]) {
    return [this.at(start - 0.5), this.at(end - 0.5)];
  }

  /** Dates go as text: Plotly would move a number into the reader's time zone. */
  toChart(place) {
    if (this.kind !== "date") return place;
    const milliseconds = Math.floor(place);
    const text = new Date(milliseconds).toISOString().slice(0, -1).replace("T", " ");
    return text + Math.floor((place - milliseconds) * 10);
  }

  fromChart(value) {
    if (this.kind !== "date") return value;
    const [year, month = 1, day = 1, hour = 0, minute = 0, second = 0] = value.match(/[\d.]+/g);
    return Date.UTC(year, month - 1, day, hour, minute) + second * 1000;
  }

  layout(view, pixels) {
    const numbers = { tickformat: ",~f", hoverformat: ",~f" };
    return {
      type: this.kind,
      range: view.map((place) => this.toChart(place)),
      title: { text: this.title, standoff: 6, font: { size: 11 } },
      nticks: Math.max(Math.floor(pixels / 85), 4),
      showgrid: false,
      zeroline: false,
      ticks: "outside",
      ticklen: 4,
      tickangle: 0,
      tickcolor: colour("faint"),
      linecolor: colour("faint"),
      ...(this.kind === "date" ? {} : numbers),
    };
  }
}
