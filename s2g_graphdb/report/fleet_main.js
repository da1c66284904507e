// Ties the views of the report on many series together.

function linked(report) {
  const { anomalies } = report;
  const byName = new Map(report.series.map((series) => [series.name, series]));
  for (const series of report.series) series.anomalies = [];
  for (const anomaly of anomalies) {
    anomaly.owner = byName.get(anomaly.series);
    anomaly.owner?.anomalies.push(anomaly);
  }
  for (const closeUp of report.closeUps) {
    if (closeUp.anomaly < anomalies.length) anomalies[closeUp.anomaly].closeUp = closeUp;
  }
  for (const name of ["incidents", "kinds"]) {
    for (const group of report[name]) {
      group.anomalies = group.members.map((index) => anomalies[index]).filter(Boolean);
    }
    report[name] = report[name].filter((group) => group.anomalies.length);
  }
}

function showFleetHeader(report) {
  const { series, seriesCount, anomalies, anomalyCount, muted } = report;
  const untimed = series.filter((each) => !each.timed).length;
  byId("name").replaceChildren(quoted(report.title));
  byId("facts").textContent = [
    `${whole(series.filter((each) => each.anomalies.length).length)} of the series have anomalies`,
    muted && `${whole(muted)} muted are left out`,
    untimed && `${whole(untimed)} without times can be in no incident`,
    series.length < seriesCount && `the file has room for ${whole(series.length)} series`,
    anomalies.length < anomalyCount && `the file holds the worst ${whole(anomalies.length)}`,
  ]
    .filter(Boolean)
    .join(" · ");
  byId("figures").replaceChildren(
    figure(whole(seriesCount), "series"),
    figure(whole(anomalyCount), anomalyCount === 1 ? "anomaly" : "anomalies", anomalyCount ? "alarming" : ""),
    figure(whole(report.incidentCount), report.incidentCount === 1 ? "incident" : "incidents"),
    figure(whole(report.kindCount), report.kindCount === 1 ? "kind" : "kinds"),
  );
}

drawPage((report) => {
  linked(report);
  showFleetHeader(report);
  const pick = {
    incident({ anomalies, at, period: times }) {
      showCloseUps(`Incident of ${period(times)}`, "The worst, then the others as they began.", anomalies);
      timeline.mark(anomalies, { raise: true, during: at });
    },
    kind({ anomalies, members }) {
      const note = "The first is the example. Label it, and that is suggested for the others.";
      showCloseUps(`${whole(members.length)} of a kind`, note, anomalies);
      timeline.mark(anomalies, { raise: true });
    },
    series({ name, rows, channel, anomalies }) {
      const drawn = channel ? ` The timeline draws ${channel}.` : "";
      const found = counted(anomalies.length, "anomaly", "anomalies");
      showCloseUps(quoted(name), `${counted(rows, "row")}, ${found}.${drawn}`, anomalies);
      timeline.mark(anomalies);
    },
    anomaly(anomaly) {
      showCloseUps("One anomaly", "", [anomaly]);
      timeline.mark([anomaly]);
    },
  };
  const timeline = new FleetTimeline(report, pick);
  timeline.arrange();
  for (const [name, row, count] of [
    ["incidents", incidentRow, report.incidentCount],
    ["kinds", kindRow, report.kindCount],
  ]) {
    const missing = count - report[name].length;
    const rest = missing ? `The file has no room for ${whole(missing)} more.` : !count && "None.";
    fillList(byId(name), report[name], (group) => row(group, pick), CHOICES_A_PAGE, rest);
  }
  const note = report.anomalies.length ? "The worst first. Pick an incident or a kind." : "";
  showCloseUps(note ? "What needs attention" : "No anomaly is listed", note, report.anomalies);
});
