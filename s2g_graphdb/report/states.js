// What the series normally does: a ribbon of episodes in the chart, and each state under it.

const STATE_COLOURS = 7;
const RIBBON_HEIGHT = 10;

class StatesView {
  constructor(report, onPick) {
    const { states, size, axis } = report;
    const starts = states.flatMap((state) => state.starts).sort((one, other) => one - other);
    const ends = new Map(starts.map((start, index) => [start, starts[index + 1] ?? size]));
    this.axis = axis;
    this.spans = states.map((state) => state.starts.map((at) => axis.span([at, ends.get(at)])));
    const item = (state, index) => {
      const points = state.starts.reduce((sum, start) => sum + ends.get(start) - start, 0);
      const swatch = element("i");
      swatch.style.background = colour(shadeOf(index));
      const words = element("span", "", quoted(state.name, "name"), " ", quoted(state.sentence));
      const share = element("span", "hint", `${Math.round((100 * points) / size)}%`);
      const button = element("button", "", swatch, sparkline(state.outline, 0, 40), words, share);
      button.title = "Show its typical stretch";
      button.onclick = () => onPick(axis.span(state.motif));
      return element("li", "", button);
    };
    byId("states").replaceChildren(...states.map(item));
  }

  /** The pixels that the ribbon takes. One state needs none. */
  get height() {
    return this.spans.length > 1 ? RIBBON_HEIGHT : 0;
  }

  /** The ribbon's shapes, from this share of the chart's height up to that one. */
  ribbon(view, heights) {
    const shade = (spans, index) => shading(this.axis, spans, view, shadeOf(index), 1, heights);
    return this.height ? this.spans.flatMap(shade) : [];
  }
}

const shadeOf = (state) => `state-${state % STATE_COLOURS}`;
