// The channels above the score, on one axis that can be zoomed.

const NUMBERED_PEAKS = 20;
const MARKED_PEAKS = 300;
const FEWEST_IN_VIEW = 8;

class SeriesView {
  constructor(report, onPick) {
    Object.assign(this, { report, onPick, box: byId("series"), view: report.axis.extent });
    this.picked = null;
    this.states = new StatesView(report, (span) => this.show(span));
    this.spans = report.anomalies.map((anomaly) => report.axis.span(anomaly.points));
    this.box.style.setProperty("--lanes", Math.min(report.channels.length, report.lanes));
    byId("series-hint").textContent = this.hint();
    byId("channel-choice").hidden = report.channels.length <= report.lanes;
    byId("channel").append(...report.channels.map((name, index) => new Option(name, index)));
    byId("channel").onchange = () => this.draw();
    byId("earlier").onclick = () => this.move(-0.5, 1);
    byId("later").onclick = () => this.move(0.5, 1);
    byId("zoom-in").onclick = () => this.move(0, 0.5);
    byId("zoom-out").onclick = () => this.move(0, 2);
    byId("whole").onclick = () => this.show(report.axis.extent);
  }

  async start() {
    const { box, report } = this;
    await this.draw();
    box.on("plotly_relayout", () =>
      this.show(box.layout.xaxis.range.map((value) => report.axis.fromChart(value))),
    );
    box.on("plotly_doubleclick", () => this.show(report.axis.extent));
    box.on("plotly_click", ({ points }) => this.pickNear(report.axis.fromChart(points[0].x)));
    keepFitted(box, () => this.draw());
  }

  hint() {
    const { stride } = this.report;
    const thinned = `Away from anomalies, the low and high of every ${whole(stride)} points are kept.`;
    return [!BY_TOUCH && "Drag to zoom.", stride > 2 && thinned].filter(Boolean).join(" ");
  }

  mark(anomaly) {
    this.picked = anomaly;
    byId("channel").value = anomaly.channels[0];
  }

  zoomTo(anomaly) {
    const [start, end] = anomaly.points;
    const margin = Math.max(
      2 * (end - start),
      3 * anomaly.window,
      2 * this.report.graphs[0].window,
    );
    // A thinned series is whole only in the close-up's span.
    const span = (this.report.stride > 2 && anomaly.closeUp?.span) || [
      start - margin,
      end + margin,
    ];
    return this.show(this.report.axis.span(span));
  }

  pickNear(place) {
    const reach = (6 * (this.view[1] - this.view[0])) / this.box.clientWidth;
    const index = this.spans.findIndex(
      ([from, to]) => from - reach <= place && place <= to + reach,
    );
    if (index >= 0) this.onPick(this.report.anomalies[index]);
  }

  move(shift, scale) {
    const [from, to] = this.view;
    const [middle, half] = [(from + to) / 2 + shift * (to - from), (scale * (to - from)) / 2];
    return this.show([middle - half, middle + half]);
  }

  /** Show this range, moved to lie within the series and widened to hold a few points. */
  show([from, to]) {
    const { extent, finest } = this.report.axis;
    const [first, last] = extent;
    const width = Math.max(to - from, FEWEST_IN_VIEW * finest);
    const start = Math.min(Math.max((from + to - width) / 2, first), last - width);
    this.view = width < last - first ? [start, start + width] : extent;
    return this.draw();
  }

  lanes() {
    const { channels, lanes } = this.report;
    const all = [...channels.keys()];
    if (all.length <= lanes) return all;
    const { shown = [], channels: blamed = [] } = this.picked ?? {};
    const wanted = [Number(byId("channel").value), ...shown, ...blamed, ...all];
    return [...new Set(wanted)].slice(0, lanes);
  }

  draw() {
    const { report, view, box } = this;
    const { axis } = report;
    const lanes = this.lanes();
    const layout = {
      margin: { t: 18, r: 10, b: 40, l: 40 },
      hovermode: "x",
      xaxis: { ...axis.layout(view, box.clientWidth), anchor: "y" },
      shapes: [...this.bands(), ...this.threshold()],
      annotations: [],
    };
    const traces = [];
    const addLane = (number, name, line, shade, domain) => {
      const id = number > 1 ? number : "";
      const look = { line: { color: colour(shade), width: 1.1 }, yaxis: `y${id}` };
      const hovertemplate = "%{y:.6~g}<extra></extra>";
      traces.push(...line.traces(view, box.clientWidth, { ...look, hovertemplate }));
      layout[`yaxis${id}`] = valueAxis({ domain });
      layout.annotations.push(laneTitle(name, domain[1]));
    };
    // In pixels: the score has a fixed height, and the channels share the rest.
    const [height, scoreHeight, gap] = [box.clientHeight - 58, 76, 22];
    const ribbon = scoreHeight + gap - 3;
    const pitch = (height - scoreHeight - this.states.height) / lanes.length;
    layout.shapes.push(
      ...this.states.ribbon(view, [ribbon / height, (ribbon + this.states.height) / height]),
    );
    lanes.forEach((channel, lane) => {
      const top = height - lane * pitch;
      const domain = [(top - pitch + gap) / height, top / height];
      addLane(lane + 2, report.titles[channel], report.lines[channel], "normal", domain);
    });
    addLane(1, "score", report.lines.at(-1), "ink", [0, scoreHeight / height]);
    if (report.threshold !== null) {
      const title = laneTitle(`- - threshold ${brief(report.threshold)}`, scoreHeight / height);
      layout.annotations.push({
        ...title,
        x: 1,
        xanchor: "right",
        font: { color: colour("anomaly") },
      });
    }
    traces.push(this.peaks());

    const [atStart, atEnd] = [view[0] <= axis.extent[0], view[1] >= axis.extent[1]];
    byId("earlier").disabled = atStart;
    byId("later").disabled = atEnd;
    byId("whole").disabled = byId("zoom-out").disabled = atStart && atEnd;
    return drawChart(box, traces, layout, { doubleClick: false });
  }

  bands() {
    const { axis, anomalies } = this.report;
    const shade = (test, name, opacity) => {
      const spans = this.spans.filter((_, index) => test(anomalies[index]));
      return shading(axis, spans, this.view, name, opacity);
    };
    return [
      ...shade((anomaly) => !anomaly.significant, "faint", 0.18),
      ...shade((anomaly) => anomaly.significant, "anomaly", 0.18),
    ];
  }

  threshold() {
    const level = this.report.threshold;
    const line = { color: colour("anomaly"), width: 1, dash: "4px,3px" };
    const across = { type: "line", xref: "paper", x0: 0, x1: 1, yref: "y", y0: level, y1: level };
    return level === null ? [] : [{ ...across, line }];
  }

  peaks() {
    const { axis, anomalies } = this.report;
    const place = (anomaly) => axis.at(anomaly.points[2]);
    const shown = anomalies
      .filter((anomaly) => this.view[0] <= place(anomaly) && place(anomaly) <= this.view[1])
      .slice(0, MARKED_PEAKS);
    // A peak's number is hidden if it would overlap that of a higher-ranked peak.
    const room = (18 * (this.view[1] - this.view[0])) / this.box.clientWidth;
    const isNumbered = (anomaly, index) =>
      index < NUMBERED_PEAKS &&
      shown.slice(0, index).every((better) => Math.abs(place(better) - place(anomaly)) > room);
    return {
      name: "peaks",
      x: shown.map((anomaly) => axis.toChart(place(anomaly))),
      y: shown.map((anomaly) => anomaly.score),
      text: shown.map((anomaly, index) => (isNumbered(anomaly, index) ? `${anomaly.rank}` : "")),
      mode: "markers+text",
      textposition: "top center",
      textfont: { color: colour("ink"), weight: 700 },
      marker: {
        size: shown.map((anomaly) => (anomaly === this.picked ? 11 : 7)),
        color: shown.map((anomaly) => (anomaly.significant ? colour("anomaly") : "#fff")),
        opacity: 1,
        line: {
          width: 1.2,
          color: shown.map((anomaly) => colour(anomaly.significant ? "anomaly" : "muted")),
        },
      },
      hoverinfo: "skip",
      cliponaxis: false,
    };
  }
}

function laneTitle(name, top) {
  return {
    text: asChartText(name.length > 48 ? `${name.slice(0, 47)}…` : name),
    ...{ xref: "paper", x: 0, xanchor: "left", yref: "paper", y: top, yanchor: "bottom" },
    showarrow: false,
  };
}
