// The pattern graph in its embedding plane.

const BOTH_WALKS = "both";

class GraphView {
  constructor(report) {
    Object.assign(this, { report, box: byId("graph"), choice: byId("window") });
    this.picked = null;
    this.thetas = report.graphs.map((graph) => graph.theta);
    this.lit = Object.assign(element("input"), { id: "lit", type: "checkbox", checked: true });
    this.choice.append(...graphOptions(report));
    this.choice.value = report.comparison ? BOTH_WALKS : 0;
    this.choice.onchange = () => this.draw();
    this.lit.onchange = () => this.draw().then(() => this.lit.focus());
    byId("theta").oninput = ({ target }) => {
      this.thetas[this.index] = thetaStops(this.graph)[target.value];
      this.draw();
    };
  }

  /** The index of the chosen graph among the report's graphs. The first is the primary one. */
  get index() {
    return this.choice.value === BOTH_WALKS ? 0 : Number(this.choice.value);
  }

  get graph() {
    return this.report.graphs[this.index];
  }

  async start() {
    await this.draw();
    this.box.on("plotly_hover", ({ points }) => this.showPattern(points[0]));
    this.box.on("plotly_click", ({ points }) => this.showPattern(points[0]));
    this.box.on("plotly_unhover", () => (byId("pattern").hidden = true));
    keepFitted(this.box, () => this.draw());
  }

  /** Turn to the graph that shows the anomaly. */
  mark(anomaly) {
    this.picked = anomaly;
    this.choice.value = anomaly.closeUp?.graph ?? this.choice.value;
  }

  draw() {
    const { graph, report, index } = this;
    const comparing = this.choice.value === BOTH_WALKS;
    const layers = comparing
      ? comparisonLayers(graph, report)
      : thetaLayers(graph, this.thetas[index]);
    const closeUp = comparing ? null : this.picked?.closeUp;
    const hasPath = closeUp?.graph === index;
    const { below = [], above = [] } =
      hasPath && this.lit.checked ? pathLayers(graph, closeUp.path, edgeRows(graph.edges)) : {};

    const key = layers.key.map(([kind, text]) => element("li", "", element("i", kind), text));
    if (hasPath) {
      const words = `Path of anomaly ${this.picked.rank}`;
      key.push(element("li", "", element("label", "", element("i", "path"), words, this.lit)));
    }
    if (above.length) key.push(element("li", "", element("i", "unseen"), "Never seen before"));
    const isEmpty = !graph.edges.weight.length && !above.length;
    const squeezed = graph.squeezed && "Far patterns are drawn nearer than they lie.";
    byId("graph-key").replaceChildren(...(isEmpty ? [] : key));
    byId("graph-note").textContent = [!isEmpty && layers.note, squeezed, this.leftOut()]
      .filter(Boolean)
      .join(" ");
    byId("theta-choice").hidden = comparing || isEmpty;
    byId("pattern").hidden = true;
    this.setSlider();

    const hidden = { visible: false };
    const message = { text: "This graph has no transitions.", font: { size: 14 }, showarrow: false };
    const layout = {
      margin: { t: 6, r: 0, b: 6, l: 0 },
      hovermode: "closest",
      // The reader's zoom lasts until another graph is chosen.
      uirevision: `graph ${index}`,
      xaxis: { ...hidden, range: padded(graph.x) },
      yaxis: { ...hidden, range: padded(graph.y) },
      annotations: isEmpty ? [{ ...message, xref: "paper", yref: "paper", x: 0.5, y: 0.5 }] : [],
    };
    const traces = [...below, ...layers.traces, ...above, patternTrace(graph)];
    return drawChart(this.box, traces, layout, { doubleClick: "autosize" });
  }

  leftOut() {
    const { graphs, graphCount } = this.report;
    return graphs.length < graphCount && `The file holds ${graphs.length} of ${graphCount} graphs.`;
  }

  setSlider() {
    const [slider, stops, theta] = [byId("theta"), thetaStops(this.graph), this.thetas[this.index]];
    slider.max = stops.length - 1;
    slider.value = stops.indexOf(theta);
    slider.setAttribute("aria-valuetext", theta);
    byId("theta-value").value = whole(theta);
  }

  showPattern({ pointIndex: node, bbox }) {
    const { graph, box } = this;
    const [tip, shape] = [byId("pattern"), graph.shapes[node]];
    // A shape smaller than the usual one is drawn smaller, so that noise does not look like a wave.
    const usual = graph.shapes[graph.visits.indexOf(largest(graph.visits))];
    const scale = [...shape, ...usual];
    tip.replaceChildren(
      element("b", "", `Pattern ${node}`),
      node === graph.unmatched
        ? element("span", "hint", "Unlike every other pattern")
        : sparkline(shape, Math.min(...scale), Math.max(...scale)),
      element(
        "span",
        "hint",
        `${counted(graph.visits[node], "visit")}, degree ${graph.degree[node]}`,
      ),
    );
    tip.hidden = false;
    const left = bbox.x0 > box.clientWidth / 2 ? bbox.x0 - tip.offsetWidth - 8 : bbox.x1 + 8;
    const top = bbox.y0 > box.clientHeight / 2 ? bbox.y0 - tip.offsetHeight - 8 : bbox.y1 + 8;
    Object.assign(tip.style, { left: `${Math.max(left, 0)}px`, top: `${top}px` });
  }
}

const largest = (numbers) => numbers.reduce((most, each) => Math.max(most, each), -Infinity);

function padded(places) {
  const [low, high] = [-largest(places.map((place) => -place)), largest(places)];
  const margin = 0.04 * (high - low) || Math.abs(high) || 1;
  return places.length ? [low - margin, high + margin] : [-1, 1];
}

/** Each θ at which the subgraphs change, from all normal to all anomalous. */
function thetaStops({ edges, theta }) {
  const stops = new Set([0, theta, ...edges.normality, largest([0, ...edges.normality]) + 1]);
  return [...stops].sort((one, other) => one - other);
}

function patternTrace(graph) {
  const most = Math.max(largest(graph.visits), 1);
  return {
    name: "patterns",
    x: graph.x,
    y: graph.y,
    mode: "markers",
    marker: {
      size: graph.visits.map((visits) => 3.5 + 4 * Math.sqrt(visits / most)),
      color: "#fff",
      opacity: 1,
      line: { color: colour("ink", 0.8), width: 0.9 },
    },
    hoverinfo: "none",
  };
}

function graphOptions({ graphs, channels, comparison }) {
  const options = graphs.map((graph, index) => {
    const remark = graph.primary ? "primary" : graph.view;
    const window = `Window ${whole(graph.window)}${remark === "shape" ? "" : ` (${remark})`}`;
    const channel = channels.length > 1 ? `, ${graph.channel}` : "";
    return new Option(window + channel, index);
  });
  const place = (option) => [
    channels.indexOf(graphs[option.value].channel),
    graphs[option.value].window,
  ];
  options.sort((one, other) => place(one)[0] - place(other)[0] || place(one)[1] - place(other)[1]);
  const both = new Option(`Both walks, window ${whole(graphs[0].window)}`, BOTH_WALKS);
  return comparison ? [both, ...options] : options;
}
