// One anomaly: why it is one, the closest normal stretch, and what it resembles.

const OBJECTIONS = {
  rarity: "rarely sees these shapes",
  shape: "has no pattern of this shape",
  noise: "expects less variation than this",
  quiet: "expects more variation than this",
  level: "expects these patterns at another level",
  spike: "has no such jump",
  timing: "expects these patterns at another time",
};

class DetailView {
  constructor(report) {
    Object.assign(this, { report, box: byId("close-up") });
    byId("detail-card").hidden = !report.anomalies.length;
    keepFitted(this.box, () => this.draw());
  }

  show(anomaly) {
    const { labels, suggestion, similar } = anomaly;
    this.anomaly = anomaly;
    byId("detail-title").textContent = `Anomaly ${anomaly.rank}`;
    byId("labels").replaceChildren(
      ...labels.map((label) => quoted(label, "label")),
      ...(suggestion ? [quoted(`${suggestion.label}?`, "label suggested")] : []),
    );
    byId("why").textContent = anomaly.why;
    byId("explanation").replaceChildren(...this.explanation());
    byId("suggestion").replaceChildren(...(suggestion ? suggestionSource(suggestion) : []));
    byId("lookalikes").hidden = !similar.length;
    byId("similar").replaceChildren(...similar.map(similarRow));
    byId("close-up-key").hidden = !anomaly.closeUp?.normal;
    byId("normal-key").textContent =
      `The closest normal stretch${anomaly.closeUp?.moved ? ", moved to this level" : ""}`;
    return this.draw();
  }

  explanation() {
    const { anomaly, report } = this;
    const rows = `${anomaly.rows[1] - anomaly.rows[0] > 1 ? "Rows" : "Row"} ${rowsOf(anomaly)}`;
    const objection = OBJECTIONS[anomaly.evidence] ?? `objects to its ${anomaly.evidence}`;
    const channel = quoted(report.channels[anomaly.channels[0]]);
    return [
      hasTimes(anomaly) ? `${period(anomaly.times)} (${rows.toLowerCase()}).` : `${rows}.`,
      " The graph",
      ...(report.channels.length > 1 ? [" of ", channel] : []),
      ` at window ${whole(anomaly.window)} ${objection}.`,
      anomaly.significant ? "" : " Its score stays below the threshold.",
      anomaly.closeUp ? "" : " The file has no room for its path, nor for the normal stretch.",
    ];
  }

  draw() {
    const { anomaly, box } = this;
    const { axis, lines } = this.report;
    const [start, end] = anomaly.points;
    const margin = Math.max(end - start, anomaly.window);
    const [from, to] = axis.span(anomaly.closeUp?.span ?? [start - margin, end + margin]);
    const view = [Math.max(from, axis.extent[0]), Math.min(to, axis.extent[1])];
    const traces = (line, name, shade, width) =>
      line.traces(view, box.clientWidth, {
        name,
        line: { color: colour(shade), width },
        hovertemplate: `${name} %{y:.6~g}<extra></extra>`,
      });
    const normal = anomaly.closeUp?.normal && new Line(anomaly.closeUp.normal, axis);
    const shade = anomaly.significant ? "anomaly" : "faint";
    return drawChart(
      box,
      [
        ...(normal ? traces(normal, "normal", "pale", 4) : []),
        ...traces(lines[anomaly.channels[0]], "happened", "ink", 1.2),
      ],
      {
        margin: { t: 10, r: 10, b: 40, l: 32 },
        hovermode: "x",
        dragmode: false,
        xaxis: { ...axis.layout(view, box.clientWidth), fixedrange: true },
        yaxis: valueAxis(),
        shapes: shading(axis, [axis.span(anomaly.points)], view, shade, 0.1),
      },
    );
  }
}

const storedAnomaly = ({ series, rank }) => [quoted(series), rank ? `, anomaly ${rank}` : ""];

function suggestionSource(suggestion) {
  const closeness = `, at a closeness of ${suggestion.closeness.toFixed(2)}.`;
  return ["The label is suggested by ", ...storedAnomaly(suggestion), closeness];
}

function similarRow(other) {
  return element(
    "li",
    "",
    sparkline(other.shape),
    element("span", "words", element("span", "", ...storedAnomaly(other))),
    other.label && quoted(other.label, "label"),
    element("span", "number", other.closeness.toFixed(2)),
  );
}
