// What the three Plotly charts share.

function colour(name, opacity = 1) {
  const hex = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  const parts = hex.match(/\w\w/g).map((part) => parseInt(part, 16));
  return `rgba(${parts.join(",")},${opacity})`;
}

// A chart that takes drags would keep a finger from scrolling the page.
const BY_TOUCH = matchMedia("(pointer: coarse)").matches;

/** Escape text for a chart, since Plotly obeys some HTML tags in any text. */
const asChartText = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function drawChart(box, traces, layout, config = {}) {
  const family = getComputedStyle(document.body).fontFamily;
  const common = {
    width: box.clientWidth,
    height: box.clientHeight,
    font: { family, size: 11, color: colour("muted") },
    hoverlabel: {
      bgcolor: "#fff",
      bordercolor: colour("faint"),
      font: { family, size: 12, color: colour("ink") },
    },
    showlegend: false,
    dragmode: BY_TOUCH ? false : "zoom",
  };
  const plain = { displayModeBar: false, showTips: false, typesetMath: false };
  return Plotly.react(box, traces, { ...common, ...layout }, { ...plain, ...config });
}

/** Call `draw` whenever the box no longer has the size of its chart. */
function keepFitted(box, draw) {
  new ResizeObserver(() => {
    const { layout, clientWidth, clientHeight } = box;
    if (layout && clientWidth && (layout.width !== clientWidth || layout.height !== clientHeight)) {
      requestAnimationFrame(draw);
    }
  }).observe(box);
}

function valueAxis(more = {}) {
  return {
    fixedrange: true,
    zeroline: false,
    gridcolor: colour("rule", 0.7),
    nticks: 4,
    ticklabelstandoff: 4,
    exponentformat: "SI",
    automargin: true,
    ...more,
  };
}

/** One shape that shades all these spans, given as places on the axis, within the view. */
function shading(axis, spans, [from, to], name, opacity, [low, high] = [0, 1]) {
  const at = (place) => String(axis.toChart(Math.min(Math.max(place, from), to))).replace(" ", "_");
  const boxes = spans
    .filter(([start, end]) => end > from && start < to)
    .map((span) => span.map(at))
    .map(([start, end]) => `M${start},${low}L${start},${high}L${end},${high}L${end},${low}Z`);
  const shape = {
    type: "path",
    name,
    path: boxes.join(""),
    xref: "x",
    yref: "paper",
    layer: "below",
    fillcolor: colour(name, opacity),
    // The outline keeps a span narrower than a pixel in sight.
    line: { color: colour(name, opacity), width: 1 },
  };
  return boxes.length ? [shape] : [];
}
