// The lists of incidents and kinds, and the close-ups of what is picked.

const [CHOICES_A_PAGE, CLOSE_UPS_A_PAGE] = [100, 12];

/** Fill a list a page at a time. `rest` is a last line, which says what was left out. */
function fillList(list, items, row, size, rest = "") {
  const more = (from) => {
    list.append(...items.slice(from, from + size).map((item) => element("li", "", row(item))));
    const left = items.length - from - size;
    if (left <= 0) return rest && list.append(element("li", "hint", rest));
    const button = element("button", "more", `Show more (${whole(left)} left)`);
    button.onclick = () => {
      button.parentNode.remove();
      more(from + size);
    };
    list.append(element("li", "", button));
  };
  list.replaceChildren();
  list.scrollTop = 0;
  more(0);
}

function choice(onPick, ...children) {
  const button = element("button", "", ...children);
  button.onclick = () => {
    onPick();
    button.setAttribute("aria-current", "true");
  };
  return button;
}

const seriesOf = (anomalies) => [...new Set(anomalies.map((anomaly) => anomaly.series))];

const whenOf = ({ period: times, rows }) =>
  times ? period(times) : `rows ${whole(rows[0])} to ${whole(rows[1])}`;

const gist = ({ why }) => why.replace(/ \(compare .*?\)/, "");

function labelOf({ label, suggested }) {
  return label && quoted(suggested ? `${label}?` : label, suggested ? "label suggested" : "label");
}

function incidentRow(incident, pick) {
  const [worst, ...others] = seriesOf(incident.anomalies);
  const after = others.length ? ` and ${counted(others.length, "other")}` : "";
  return choice(
    () => pick.incident(incident),
    element("span", others.length ? "significant" : "", element("span", "rank", whole(others.length + 1))),
    element(
      "span",
      "words",
      element("b", "", period(incident.period)),
      element("span", "hint", quoted(worst), after, " · ", quoted(gist(incident.anomalies[0]))),
    ),
    element("span", "number", brief(incident.score)),
  );
}

function kindRow(kind, pick) {
  const [example] = kind.anomalies;
  const count = seriesOf(kind.anomalies).length;
  const where = count > 1 ? ` and ${counted(count - 1, "other series", "other series")}` : "";
  return choice(
    () => pick.kind(kind),
    example.closeUp && closeUpCanvas(example.closeUp, "thumbnail"),
    element(
      "span",
      "words",
      element("b", "", labelOf(example) || quoted(gist(example))),
      element("span", "hint", quoted(example.series), where),
    ),
    element("span", "number", whole(kind.members.length)),
  );
}

function closeUpFigure(anomaly) {
  const { closeUp } = anomaly;
  const range = closeUp?.range.toReversed().map((value) => element("span", "", brief(value)));
  return element(
    "figure",
    "",
    element(
      "figcaption",
      "",
      element("b", "", quoted(anomaly.series), ` #${anomaly.rank}`),
      element("span", "hint", whenOf(anomaly)),
      labelOf(anomaly),
      element("span", "number end", brief(anomaly.score)),
    ),
    closeUp
      ? element("div", "plot", element("span", "hint", ...range), closeUpCanvas(closeUp))
      : element("p", "hint", "The file has no room for its values. See them with s2g report NAME."),
    element("p", "", quoted(anomaly.why)),
  );
}

function showCloseUps(title, note, anomalies) {
  for (const old of document.querySelectorAll("[aria-current]")) old.removeAttribute("aria-current");
  byId("close-title").replaceChildren(title);
  byId("close-note").textContent = note;
  fillList(byId("close-ups"), anomalies, closeUpFigure, CLOSE_UPS_A_PAGE);
}
