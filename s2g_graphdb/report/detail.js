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
    const { normal, implied } = anomaly.closeUp ?? {};
    byId("ties").replaceChildren(...brokenTies(anomaly.ties));
    byId("close-up-key").hidden = !normal && !implied;
    byId("normal-key").parentNode.hidden = !normal;
    byId("implied-key").parentNode.hidden = !implied;
    byId("implied-key").textContent = "What the channels that it follows imply";
    this.box.style.setProperty("--lanes", anomaly.shown.length);
    byId("normal-key").textContent =
      `The closest normal stretch${anomaly.closeUp?.moved ? ", moved to this level" : ""}`;
    return this.draw();
  }

  explanation() {
    const { anomaly, report } = this;
    const rows = `${anomaly.rows[1] - anomaly.rows[0] > 1 ? "Rows" : "Row"} ${rowsOf(anomaly)}`;
    const objection = OBJECTIONS[anomaly.evidence] ?? `objects to its ${anomaly.evidence}`;
    const channel = quoted(report.channels[anomaly.channels[0]]);
    const [several, window] = [report.channels.length > 1, whole(anomaly.window)];
    return [
      hasTimes(anomaly) ? `${period(anomaly.times)} (${rows.toLowerCase()}).` : `${rows}.`,
      ...(anomaly.evidence === "relation"
        ? [" Alone, ", channel, " looks normal."]
        : [" The graph", ...(several ? [" of ", channel] : []), ` at window ${window} ${objection}.`]),
      anomaly.significant ? "" : " Its score stays below the threshold.",
      anomaly.closeUp ? "" : " The file has no room for its path, nor for the normal stretch.",
    ];
  }

  draw() {
    const { anomaly, box } = this;
    const { axis, lines, channels, titles } = this.report;
    const [start, end] = anomaly.points;
    const margin = Math.max(end - start, anomaly.window);
    const [from, to] = axis.span(anomaly.closeUp?.span ?? [start - margin, end + margin]);
    const view = [Math.max(from, axis.extent[0]), Math.min(to, axis.extent[1])];
    const shade = anomaly.significant ? "anomaly" : "faint";
    const named = channels.length > 1;
    const layout = {
      margin: { t: named ? 18 : 10, r: 10, b: 40, l: 32 },
      hovermode: "x",
      dragmode: false,
      xaxis: { ...axis.layout(view, box.clientWidth), fixedrange: true, anchor: "y" },
      shapes: shading(axis, [axis.span(anomaly.points)], view, shade, 0.1),
      annotations: [],
    };
    const { normal, implied } = anomaly.closeUp ?? {};
    const [count, gap] = [anomaly.shown.length, 22 / (box.clientHeight - 58)];
    const traces = anomaly.shown.flatMap((channel, lane) => {
      // The time axis is anchored to the first value axis, so that one must be the lowest lane.
      const id = lane < count - 1 ? count - lane : "";
      const top = 1 - (lane * (1 + gap)) / count;
      const domain = [Math.max(top - (1 + gap) / count + gap, 0), top];
      layout[`yaxis${id}`] = valueAxis({ domain });
      if (named) layout.annotations.push(laneTitle(titles[channel], top));
      const drawn = (line, name, shade, width) =>
        line.traces(view, box.clientWidth, {
          name,
          yaxis: `y${id}`,
          line: { color: colour(shade), width },
          hovertemplate: `${name} %{y:.6~g}<extra></extra>`,
        });
      const isTied = implied && channels[channel] === anomaly.ties[0][0];
      return [
        ...(normal && !lane ? drawn(new Line(normal, axis), "normal", "pale", 4) : []),
        ...(isTied ? drawn(new Line(implied, axis), "implied", "normal", 1.6) : []),
        ...drawn(lines[channel], "happened", "ink", 1.2),
      ];
    });
    return drawChart(box, traces, layout);
  }
}

function brokenTies(ties) {
  if (!ties.length) return [];
  const pairs = ties.flatMap(([one, other], at) => [at ? ", " : "", quoted(one), " with ", quoted(other)]);
  return [ties.length > 1 ? "Broken ties: " : "Broken tie: ", ...pairs, "."];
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
