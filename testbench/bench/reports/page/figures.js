// Results as curves. A sample is {series, x, figures, verdict}; `figures` has `measured` and `predicted`.

const probabilities = ["loss", "overflow"];
const leastProbability = 1e-12;  // theory reaches far lower, and would squeeze the range that matters

function measuredPoint({ x, figures, verdict }, metric, log) {
  const estimate = figures?.measured?.[metric];
  if (!estimate) return null;
  const { value, half_width: width, upper_bound: bound } = estimate;
  const doubt = verdict === "pass" ? undefined : verdict;
  if (log && !(value > 0)) return bound > 0 ? { x, y: bound, bound: true, doubt } : null;
  if (width === null) return { x, y: value, doubt };
  const [low, high] = estimate.interval ?? [Math.max(value - width, 0), value + width];
  return { x, y: value, low, high, doubt };
}

function predictedPoint({ x, figures }, metric, model, log) {
  const y = figures?.predicted?.[metric]?.[model] ?? null;
  return { x, y: log && y < leastProbability ? null : y };
}

// The paper's formula may also stand under another name, such as "exact", and is then drawn once.
function modelsOf(samples, metric) {
  return unique(samples.flatMap(({ figures }) => {
    const values = figures?.predicted?.[metric] ?? {};
    const others = Object.keys(values).filter((model) => model !== "paper");
    return others.some((model) => values[model] === values.paper) ? others : Object.keys(values);
  }));
}

// A long row of upper bounds says no more than its ends.
function withFewerBounds(points) {
  return points.filter((point, index) => !(point.bound && points[index - 1]?.bound && points[index + 1]?.bound));
}

// At most `most` of the items, evenly spread.
function thinned(items, most) {
  if (items.length <= most) return items;
  return Array.from({ length: most }, (_, index) => items[Math.round(index * (items.length - 1) / (most - 1))]);
}

function shownSeries(names, most) {
  const note = names.length > most && `${most} of ${names.length} series. The lists above choose among them.`;
  return { shown: thinned(names, most), note };
}

// `spec.yLog` left out: logarithmic for probabilities, and for values that span a wide range.
function metricPlot(spec, metric, samples, mostSeries = palette.length) {
  const { shown, note } = shownSeries(unique(samples.map((sample) => sample.series)), mostSeries);
  const curvesFor = (log) => shown.flatMap((series) => {
    const own = samples.filter((sample) => sample.series === series).sort((a, b) => a.x - b.x);
    const models = modelsOf(own, metric);
    return [
      { series, model: "simulated", alone: models.length === 0,
        points: withFewerBounds(own.map((sample) => measuredPoint(sample, metric, log)).filter(Boolean)) },
      ...models.map((model) => ({ series, model, points: own.map((sample) => predictedPoint(sample, metric, model, log)) })),
    ];
  });
  const values = curvesFor(false).flatMap((curve) => curve.points.map((point) => point.y)).filter((y) => y !== null);
  const least = values.reduce((a, b) => Math.min(a, b), Infinity);
  const yLog = spec.yLog ?? (probabilities.includes(metric.split(".").at(-1)) || (least > 0 && values.some((y) => y > 40 * least)));
  return plot({ yTitle: metricTitle(metric), ...spec, note: [note, spec.note].filter(Boolean).join(" "), yLog }, curvesFor(yLog));
}

// A run is {series, result}.
function portPlot(spec, metric, runs, mostSeries) {
  const samples = runs.flatMap(({ series, result }) =>
    (result?.ports ?? []).map((figures, x) => ({ series, x, figures, verdict: result.verdict })));
  return metricPlot({ title: `${metricName(metric)} by port`, xTitle: "Input port", ...spec }, metric, samples, mostSeries);
}

// Lists each class's figures beside the whole switch's too, as "class1.delay", so that any chart can draw them.
function addClassMetrics(result) {
  result?.classes?.forEach((figures, number) => {
    for (const [part, metrics] of Object.entries(figures)) {
      for (const [metric, value] of Object.entries(metrics)) (result[part] ??= {})[`class${number}.${metric}`] = value;
    }
  });
}

function classPlot(metric, result) {
  const samples = (result.classes ?? []).map((figures, x) => ({ series: "", x, figures, verdict: result.verdict }));
  return occurs(metric, result.classes ?? []) && metricPlot(
    { title: `${metricName(metric)} by class`, xTitle: "Class", categories: samples.map(({ x }) => String(x)) }, metric, samples);
}

function timePlot({ timeline }, part, title, yTitle) {
  const curves = (timeline?.[part] ?? []).map((values, number, all) => ({
    series: all.length > 1 ? `class ${number}` : "", model: "simulated", line: true,
    points: values.map((y, index) => ({ x: index * timeline.step, y })),
  }));
  return plot({ title, xTitle: "Slot", yTitle }, curves);
}

function tailPlot(runs, mostSeries = palette.length) {
  const { shown, note } = shownSeries(runs.filter(({ result }) => result?.delay_tail?.length), mostSeries);
  const tails = shown.map(({ result }) => result.delay_tail);
  const line = tails.some((tail) => tail.length > 30);
  const xLog = tails.some((tail) => tail.at(-1)[0] > 200);
  return plot(
    { title: "Delay distribution", xTitle: "Delay (slots)", yTitle: "Share with this delay or more", xLog, yLog: true, note },
    shown.flatMap(({ series, result: { delay_tail: own, twin_delay_tail: twin } }) => {
      const points = (tail) => tail.filter(([x]) => x > 0 || !xLog).map(([x, y]) => ({ x, y }));
      return [{ series, model: "simulated", line, alone: !twin, points: points(own) },
              ...twin ? [{ series, model: "twin", points: points(twin) }] : []];
    }));
}

// A sweep's results come without their scenario, so a rate in Gb/s tells that sizes are bytes.
function slowdownPlot({ slowdown_by_size: bins = [], measured: { throughput_gbps: onLines } = {}, verdict }) {
  const short = (size) => size.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 3 });
  const curves = [["median", "median"], ["mean", "mean"], ["p99", "99th percentile"]].map(([figure, series]) => ({
    series, model: "simulated", alone: true,
    points: bins.map((measured, x) => measuredPoint({ x, figures: { measured }, verdict }, figure, true)).filter(Boolean),
  }));
  const lossy = bins.reduce((sum, bin) => sum + bin.lossy, 0);
  return plot({ title: "Slowdown by flow size", xTitle: `Flow size (${onLines ? "bytes" : "cells"})`,
                yTitle: "Completion time over that of a lone flow", yLog: true, joined: true,
                categories: bins.map(({ sizes }) => unique(sizes.map(short)).join(" to ")),
                note: lossy > 0 && `${lossy.toLocaleString("en")} flows that lost packets are left out.` }, curves);
}

// Whether any result has the metric above zero, measured or predicted.
function occurs(metric, results) {
  return results.some((result) => result?.measured?.[metric]?.value > 0 ||
                                  Object.values(result?.predicted?.[metric] ?? {}).some((value) => value > 0));
}
