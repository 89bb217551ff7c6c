// One result: its main figures, its charts, its scoreboard and its scenario.

function tiles(result) {
  const metrics = ["delay", "delay_p99", "delay_p999", "latency_ns", "throughput", "loss"]
    .filter((metric) => result.measured?.[metric]);
  return metrics.length > 0 && element("div.grid.tiles", metrics.map((metric) => {
    const [value, ...interval] = formatEstimate(result.measured[metric]).split(" ");
    return element("div.card", element("p", metricTitle(metric)), element("strong", value), element("p", interval.join(" ")));
  }));
}

function comparisonRows(result, metric) {
  const measured = formatEstimate(result.measured?.[metric]);
  const models = Object.entries(result.predicted[metric] ?? {});
  if (models.length === 0) return [[metricTitle(metric), metric, measured, "", "", "", "", ""]];
  return models.map(([model, value], index) => {
    const check = result.checks?.find((one) => one.metric === metric && one.model === model);
    const error = Number.isFinite(check?.error) ? `${check.error > 0 ? "+" : ""}${(100 * check.error).toFixed(2)}%` : "";
    return [...index ? ["", "", ""] : [metricTitle(metric), metric, measured], model, formatNumber(value, 5), error,
            check && badge(check.verdict), check?.detail !== model && check?.detail];
  });
}

function scoreboard(result) {
  const metrics = unique([...Object.keys(result.measured ?? {}), ...Object.keys(result.predicted)]);
  return card("Scoreboard", table(["metric", "key", "measured", "model", "predicted", "error", "verdict", ""],
                                  metrics.flatMap((metric) => comparisonRows(result, metric))));
}

function otherChecks(result) {
  const checks = (result.checks ?? []).filter((check) => !check.metric);
  return checks.length > 0 && card("Checks", table(["check", "verdict", ""],
                                                   checks.map((check) => [check.name, badge(check.verdict), check.detail])));
}

function scenarioCard(toml) {
  const link = Object.assign(element("a", "scenario.toml"),
                             { download: "scenario.toml", href: `data:text/plain;charset=utf-8,${encodeURIComponent(toml)}` });
  return card("Scenario", element("p", "Save ", link, " and repeat this with: switchbench run scenario.toml"),
              element("pre", toml));
}

function describeWindow({ window: slots, counts, digest }) {
  if (!slots) return "Theory only.";
  const count = (number) => number.toLocaleString("en");
  return `${count(slots.slots)} slots after a warm-up of ${count(slots.warmup)}. ${count(counts.offered)} packets offered, ` +
         `${count(counts.delivered)} delivered, ${count(counts.dropped)} dropped, ${count(counts.in_flight)} in flight. ` +
         `Digest ${digest}.`;
}

function describeEvidence({ evidence, verdict }) {
  const entries = Object.entries(evidence);
  const weak = entries.filter(([, kind]) => kind === "none" || kind === "bound").map(([metric]) => metric);
  return `Evidence: ${entries.map((entry) => entry.join(" ")).join(", ")}.` +
    (weak.length > 0 && verdict === "pass" ? ` This pass does not show that the ${weak.join(" or ")} is right.` : "");
}

function runView({ result, toml }) {
  const runs = [{ series: "", result }];
  const byPort = (metric) => occurs(metric, [result]) && portPlot({}, metric, runs);
  return [
    element("p", describeWindow(result)), result.evidence && element("p", describeEvidence(result)),
    ...result.notes.map((note) => element("p", note)), tiles(result), result.network && networkCard(result.network),
    element("div.grid", slowdownPlot(result), timePlot(result, "cells", "Occupancy over time", "Cells in the switch"),
      timePlot(result, "stopped", "Pauses over time", "Senders stopped"), classPlot("delay", result), classPlot("loss", result),
      byPort("delay") || byPort("throughput"), tailPlot(runs), byPort("loss"), byPort("overflow")),
    scoreboard(result), element("div.grid", otherChecks(result), toml && scenarioCard(toml)),
  ];
}

function runPage(run) {
  addClassMetrics(run.result);
  const { fabric, traffic } = run.result.scenario;
  const size = `${fabric.inputs ?? fabric.ports} × ${fabric.outputs ?? fabric.ports}`;
  const load = typeof traffic.load === "number" ? ` at load ${traffic.load}` : "";
  return [element("div.row", element("h1", `${size} ${fabric.kind}, ${traffic.arrivals} arrivals${load}`), badge(run.result.verdict)),
          ...runView(run)];
}
