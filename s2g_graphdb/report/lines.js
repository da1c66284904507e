// A long line, thinned to the pixels in view. Each pixel keeps its low and its high.

class Line {
  constructor({ points, values }, axis) {
    this.axis = axis;
    this.places = runningSums(points).map((point) => axis.at(point));
    this.values = values;
  }

  /** The indices to draw, in order. One whose value is null breaks the line. */
  kept([from, to], pixels) {
    const { places, values } = this;
    const first = Math.max(firstFrom(places, from) - 1, 0);
    const end = Math.min(firstFrom(places, to) + 1, places.length);
    const pixel = (to - from) / pixels;
    const column = (index) => Math.floor((places[index] - from) / pixel);
    const kept = [];
    for (let index = first; index < end;) {
      const start = index;
      if (values[start] === null) {
        index += 1;
        if (!(places[start + 1] - places[start - 1] < pixel)) kept.push(start);
        continue;
      }
      let [low, high] = [start, start];
      for (; index < end && values[index] !== null && column(index) === column(start); index++) {
        if (values[index] < values[low]) low = index;
        if (values[index] > values[high]) high = index;
      }
      kept.push(...new Set([start, Math.min(low, high), Math.max(low, high), index - 1]));
    }
    return kept;
  }

  /** The line, and dots for the points between two holes, which a line would not show. */
  traces(view, pixels, { line, ...more }) {
    const kept = this.kept(view, pixels);
    const isHole = (at) => (this.values[kept[at]] ?? null) === null;
    const alone = kept.filter((_, at) => !isHole(at) && isHole(at - 1) && isHole(at + 1));
    const columns = (indices) => ({
      x: indices.map((index) => this.axis.toChart(this.places[index])),
      y: indices.map((index) => this.values[index]),
    });
    const dot = { size: 3, color: line.color };
    return [
      { ...columns(kept), ...more, mode: "lines", line: { ...line, simplify: false } },
      { ...columns(alone), yaxis: more.yaxis, mode: "markers", marker: dot, hoverinfo: "skip" },
    ];
  }
}
