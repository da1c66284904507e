// Transitions as Plotly traces.

const EDGE_WIDTHS = 8;
const CROWDED_PATH = 150;
// The unmatched pattern's transitions fade where it has more than this many, or they would hide the rest.
const CROWDED_FAN = 30;

function edgeRows({ source, target, weight, normality }) {
  return source.map((from, index) => ({
    source: from,
    target: target[index],
    weight: weight[index],
    normality: normality?.[index],
  }));
}

const edgeKey = (edge) => `${edge.source} ${edge.target}`;

const totalWeight = (edges) => edges.reduce((sum, edge) => sum + edge.weight, 0);

const heaviest = (edges) => edges.reduce((most, edge) => Math.max(most, edge.weight), 1);

/** The edges that `others` has too, and those that it lacks. */
function splitBy(edges, others) {
  const keys = new Set(others.map(edgeKey));
  return [true, false].map((has) => edges.filter((edge) => keys.has(edgeKey(edge)) === has));
}

function edgeTrace(graph, edges, name, line) {
  const ends = (places) =>
    edges.flatMap((edge) => [places[edge.source], places[edge.target], null]);
  return { name, x: ends(graph.x), y: ends(graph.y), mode: "lines", line, hoverinfo: "skip" };
}

/** Draw edges in groups of one width, which grows with the square root of weight / `most`. */
function weightedTraces(graph, edges, name, color, most, [thinnest, widest]) {
  const groups = Array.from({ length: EDGE_WIDTHS }, () => []);
  for (const edge of edges) {
    groups[Math.floor(Math.sqrt(edge.weight / most) * (EDGE_WIDTHS - 1))].push(edge);
  }
  return groups.flatMap((group, step) => {
    const width = thinnest + ((widest - thinnest) * step) / (EDGE_WIDTHS - 1);
    return group.length ? [edgeTrace(graph, group, name, { color, width })] : [];
  });
}

/** The θ-normality and θ-anomaly subgraphs. */
function thetaLayers(graph, theta) {
  const edges = edgeRows(graph.edges);
  const normal = edges.filter((edge) => edge.normality >= theta);
  const rare = edges.filter((edge) => edge.normality < theta);
  const inFan = (edge) => edge.source === graph.unmatched || edge.target === graph.unmatched;
  const fading = Math.max(Math.min(CROWDED_FAN / edges.filter(inFan).length, 1), 0.15);
  const traces = (some, name, shade, opacity) =>
    [true, false].flatMap((fan) => {
      const own = some.filter((edge) => inFan(edge) === fan);
      const color = colour(shade, fan ? opacity * fading : opacity);
      return weightedTraces(graph, own, name, color, heaviest(edges), [0.9, 5]);
    });
  const share = totalWeight(normal) / Math.max(totalWeight(edges), 1);
  return {
    traces: [...traces(rare, "anomalous", "anomaly", 0.8), ...traces(normal, "normal", "normal", 0.9)],
    key: [
      ["normal", `Normal (${whole(normal.length)})`],
      ["anomalous", `Anomalous (${whole(rare.length)})`],
    ],
    note: `Normal transitions carry ${percent(share)} of the walk. Wider ones are taken more often.`,
  };
}

/** The baseline's walk, beneath that of the reported series. */
function comparisonLayers(graph, { name, comparison }) {
  const [own, walked] = [edgeRows(graph.edges), edgeRows(comparison.walked)];
  const [shared, novel] = splitBy(walked, own);
  const share = totalWeight(shared) / Math.max(totalWeight(walked), 1);
  return {
    traces: [
      ...weightedTraces(graph, own, "baseline", colour("pale"), heaviest(own), [3.5, 11]),
      ...weightedTraces(graph, shared, "shared", colour("normal"), heaviest(walked), [0.9, 4]),
      ...weightedTraces(graph, novel, "novel", colour("anomaly"), heaviest(walked), [1.1, 4]),
    ],
    key: [
      ["baseline", quoted(comparison.baseline)],
      ["normal", quoted(name)],
      ["anomalous", element("span", "", "Only in ", quoted(name), ` (${whole(novel.length)})`)],
    ],
    note: `${percent(share)} of this series' walk is on transitions that the baseline takes too.`,
  };
}

/** A glow beneath an anomaly's path, and dotted lines where it leaves the graph's own edges. */
function pathLayers(graph, path, drawn) {
  const edges = edgeRows(path);
  const unseen = splitBy(edges, drawn)[1];
  const nodes = [...new Set([...path.ends, ...path.source, ...path.target])];
  const width = edges.length > CROWDED_PATH ? 5 : 10;
  const glow = {
    name: "path patterns",
    x: nodes.map((node) => graph.x[node]),
    y: nodes.map((node) => graph.y[node]),
    mode: "markers",
    marker: { size: width + 2, color: colour("light") },
    hoverinfo: "skip",
  };
  const dotted = { color: colour("ink"), width: 1.3, dash: "2px,3px" };
  return {
    below: [edgeTrace(graph, edges, "path", { color: colour("light"), width }), glow],
    above: unseen.length ? [edgeTrace(graph, unseen, "unseen", dotted)] : [],
  };
}
