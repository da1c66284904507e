// One lane for each series. Only the lanes in sight exist, so a thousand scroll as ten do.

const LANE = 28;
// On a clock that is this many times as long as itself, a series is a sliver.
const SLIVER = 8;

const covering = (extents) =>
  extents.reduce(
    ([low, high], [from, to]) => [Math.min(low, from), Math.max(high, to, from + 1)],
    [Infinity, -Infinity],
  );

const overlap = (one, other) => one[0] <= other[1] && other[0] <= one[1];

/** The stretch of time to open on, or null if the series lie too far apart to share one. */
function sharedStretch(extents) {
  const length = ([from, to]) => Math.max(to - from, 1);
  const median = (some) => some.map(length).sort((one, other) => one - other)[some.length >> 1];
  if (!extents.length) return null;
  if (SLIVER * median(extents) > length(covering(extents))) return covering(extents);
  // Otherwise it is that of the series which run at the busiest moment, but for far longer ones.
  const changes = extents.flatMap(([from, to]) => [[from, 1], [to, -1]]);
  changes.sort((one, other) => one[0] - other[0] || other[1] - one[1]);
  let [running, most, busiest] = [0, 1, null];
  for (const [time, change] of changes) {
    running += change;
    if (running > most) [most, busiest] = [running, time];
  }
  if (busiest === null) return null;
  const together = extents.filter((extent) => overlap(extent, [busiest, busiest]));
  const longest = SLIVER * median(together);
  return covering(together.filter((extent) => length(extent) <= longest));
}

class FleetTimeline {
  constructor(report, pick) {
    Object.assign(this, { report, pick, box: byId("lanes"), room: byId("lane-room") });
    this.picked = new Set();
    this.first = [];
    const extents = report.series.filter((series) => series.timed).map((series) => series.extent);
    this.extent = covering(extents);
    const together = sharedStretch(extents);
    this.view = this.home = together ?? this.extent;
    this.usualScale = byId("scale").value = together ? "shared" : "own";
    if (String(this.home) === String(this.extent)) byId("all-time").remove();
    byId("scale").hidden = !extents.length;

    byId("scale").onchange = ({ target }) => {
      this.view = target.value === "all" ? this.extent : this.home;
      this.arrange();
    };
    byId("filter").oninput = () => this.arrange();
    byId("whole").onclick = () => this.showAll();
    this.box.onscroll = () => this.draw();
    this.room.onpointerdown = (event) => this.drag(event);
    new ResizeObserver(() => this.arrange()).observe(byId("ticks"));
  }

  get shared() {
    return byId("scale").value !== "own";
  }

  /** Whether a series lies outside the opening stretch, so that it is drawn at its own length. */
  isApart(series) {
    return this.shared && series.timed && this.view === this.home && !overlap(series.extent, this.home);
  }

  showAll() {
    Object.assign(this, { view: this.home, first: [] });
    byId("filter").value = "";
    byId("scale").value = this.usualScale;
    this.arrange();
  }

  /** Highlight anomalies. `raise` moves their series to the top, and `during` zooms to that time. */
  mark(anomalies, { raise = false, during = null } = {}) {
    this.picked = new Set(anomalies);
    if (!raise) return this.draw(true);
    this.first = [...new Set(anomalies.map((anomaly) => anomaly.owner).filter(Boolean))];
    byId("filter").value = "";
    byId("scale").value = during ? "shared" : this.usualScale;
    this.view = this.home;
    if (during) {
      const [from, to] = this.first[0]?.extent ?? during;
      const margin = Math.max(2 * (during[1] - during[0]), (to - from) / 12, 1);
      this.view = [during[0] - margin, during[1] + margin];
    }
    this.box.scrollTop = 0;
    this.arrange();
  }

  arrange() {
    const words = byId("filter").value.toLowerCase();
    const { series: all } = this.report;
    const ordered = new Set([...this.first, ...all.filter((series) => !this.isApart(series)), ...all]);
    this.lanes = [...ordered].filter((series) => series.name.toLowerCase().includes(words));
    this.room.style.height = `${Math.max(this.lanes.length, 1) * LANE}px`;
    const [width, [from, to]] = [byId("ticks").clientWidth, this.view];
    const ticks = this.shared
      ? timeTicks(this.view, Math.max(width / 130, 1)).map(([time, text]) => [(time - from) / (to - from), text])
      : [0, 0.25, 0.5, 0.75].map((share) => [share, share ? `${100 * share}%` : "its start"]);
    byId("ticks").replaceChildren(
      ...ticks.map(([share, text]) => {
        const tick = element("span", "", text);
        tick.style.left = `${share * width}px`;
        return tick;
      }),
    );
    const zooming = this.shared ? " Drag to zoom. Times with a zone are in UTC." : "";
    byId("timeline-hint").textContent = this.lanes.length
      ? `Click an anomaly, or a name.${zooming}`
      : "No series has such a name.";
    this.draw(true);
  }

  draw(anew = false) {
    const first = Math.max(Math.floor(this.box.scrollTop / LANE) - 2, 0);
    const last = Math.min(first + Math.ceil(this.box.clientHeight / LANE) + 5, this.lanes.length);
    const kept = new Set();
    for (const lane of [...this.room.querySelectorAll(".lane")]) {
      if (anew || lane.place < first || lane.place >= last) lane.remove();
      else kept.add(lane.place);
    }
    for (let place = first; place < last; place++) {
      if (!kept.has(place)) this.addLane(place);
    }
  }

  addLane(place) {
    const series = this.lanes[place];
    const count = series.anomalies.length;
    const name = element("button", "", quoted(series.name), element("span", "hint", count && whole(count)));
    name.onclick = () => this.pick.series(series);
    const canvas = element("canvas");
    const isPicked = series.anomalies.some((anomaly) => this.picked.has(anomaly));
    const lane = element("div", isPicked ? "lane picked" : "lane", name, canvas);
    Object.assign(lane, { place, series }).style.top = `${place * LANE}px`;
    const next = [...this.room.children].find((other) => other.place > place);
    this.room.insertBefore(lane, next ?? null);
    const pen = penOf(canvas);
    const x = this.scale(series, pen.width);
    for (const anomaly of series.anomalies) {
      const [left, right] = spanOf(anomaly).map(x);
      if (this.picked.has(anomaly)) shade(pen, left - 4, right + 4, GLOW, 1);
      shade(pen, left, right, ORANGE, 0.6);
    }
    drawBand(pen, series.band, ...series.extent.map(x));
    if (this.shared && !series.timed) {
      name.lastChild.append(" no times");
    } else if (this.isApart(series)) {
      name.lastChild.append(" other time");
      canvas.style.opacity = 0.45;
    }
  }

  /** Return a map from a series' places to pixels. One that is off the clock fills the width. */
  scale(series, width) {
    const [from, to] = this.shared && series.timed && !this.isApart(series) ? this.view : series.extent;
    return (place) => (width * (place - from)) / (to - from || 1);
  }

  drag({ target, clientX: start, pointerId }) {
    if (target.tagName !== "CANVAS") return;
    const { left, width } = target.getBoundingClientRect();
    const band = Object.assign(element("div"), { id: "drag" });
    target.setPointerCapture(pointerId);
    target.onpointermove = ({ clientX }) => {
      if (!this.shared) return;
      band.style.left = `${Math.min(start, clientX) - this.room.getBoundingClientRect().left}px`;
      band.style.width = `${Math.abs(clientX - start)}px`;
      this.room.append(band);
    };
    target.onpointerup = target.onpointercancel = ({ clientX, type }) => {
      band.remove();
      target.onpointermove = target.onpointerup = target.onpointercancel = null;
      if (type !== "pointerup") return;
      if (Math.abs(clientX - start) < 5) return this.click(target.parentNode.series, start - left, width);
      if (!this.shared) return;
      const [from, to] = this.view;
      const times = [start, clientX].map((x) => from + ((to - from) * (x - left)) / width);
      this.view = [Math.min(...times), Math.max(...times, Math.min(...times) + 1)];
      this.arrange();
    };
  }

  click(series, at, width) {
    const x = this.scale(series, width);
    const away = (anomaly) => {
      const [left, right] = spanOf(anomaly).map(x);
      return Math.max(left - at, at - right, 0);
    };
    const [nearest] = series.anomalies.toSorted((one, other) => away(one) - away(other));
    if (nearest && away(nearest) < 12) this.pick.anomaly(nearest);
    else this.pick.series(series);
  }
}

const spanOf = (anomaly) => (anomaly.owner.timed ? (anomaly.at ?? [NaN, NaN]) : anomaly.rows);
