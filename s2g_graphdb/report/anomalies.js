// The ranked list of anomalies.

const rowsOf = ({ rows: [start, end] }) =>
  end - start > 1 ? `${whole(start)} to ${whole(end - 1)}` : whole(start);

const hasTimes = (anomaly) => anomaly.times.every(Boolean);

const withoutZone = (time) => time.replace(/[+-]\d\d:\d\d$/, "");

class AnomalyList {
  constructor(report, onPick) {
    this.buttons = new Map();
    const list = byId("anomalies");
    const firstBelow = report.anomalies.find((anomaly) => !anomaly.significant);
    for (const anomaly of report.anomalies) {
      if (anomaly === firstBelow) list.append(element("li", "divider hint", "Below the threshold"));
      const button = anomalyButton(report, anomaly);
      button.onclick = () => onPick(anomaly);
      this.buttons.set(anomaly, button);
      list.append(element("li", "", button));
    }
    byId("list-note").textContent = listNote(report);
  }

  mark(anomaly) {
    const [list, button] = [byId("anomalies"), this.buttons.get(anomaly)];
    list.querySelector("[aria-current]")?.removeAttribute("aria-current");
    button.setAttribute("aria-current", "true");
    // Unlike scrollIntoView, this leaves the page itself where it is.
    const [frame, row] = [list, button.parentNode].map((each) => each.getBoundingClientRect());
    list.scrollTop += Math.min(row.top - frame.top, 0) + Math.max(row.bottom - frame.bottom, 0);
  }
}

function anomalyButton(report, anomaly) {
  const where = hasTimes(anomaly) ? withoutZone(clock(anomaly.times[0])) : rowsOf(anomaly);
  const label = anomaly.labels[0] ?? (anomaly.suggestion && `${anomaly.suggestion.label}?`);
  const channel = report.channels.length > 1 && report.channels[anomaly.channels[0]];
  // The sentence already names the channel. Its closing comparison is cut, to keep the row short.
  const about = [label, anomaly.why.replace(/ \(compare [^(]*\)(\.$|; also .*)/, "") || channel].filter(Boolean);
  const button = element(
    "button",
    anomaly.significant ? "significant" : "",
    element("span", "rank", `${anomaly.rank}`),
    element(
      "span",
      "words",
      Object.assign(element("span", "", where), { title: where }),
      element("span", "hint", ...about.flatMap((text, at) => [at && " · ", quoted(text)])),
    ),
    sparkline(anomaly.outline),
    element("b", "number", brief(anomaly.score)),
  );
  button.dataset.rank = anomaly.rank;
  return button;
}

function listNote({ anomalies, anomalyCount, significantCount, graphs }) {
  if (!anomalyCount) {
    return graphs[0].x.length
      ? "No anomaly was found: nothing passes the threshold."
      : "No anomaly was found: the series has no patterns to depart from.";
  }
  if (anomalies.length < anomalyCount) {
    return `The file has room for the first ${whole(anomalies.length)} of ${whole(anomalyCount)}.`;
  }
  return significantCount ? "" : "Nothing passes the threshold. These come nearest.";
}
