// A sweep, or a study of several: charts, the table of points, and the point that the reader picks.

const mostRows = 2000;
const isNumber = (text) => text !== "" && Number.isFinite(Number(text));
const valuesOf = (points, key) => unique(points.map((point) => point.values[key]));
const isNumeric = (points, key) => valuesOf(points, key).filter(isNumber).length > 1;

function seriesName(point, keys) {
  return keys.map((key) => {
    const value = point.values[key];
    return isNumber(value) || ["true", "false"].includes(value) ? `${key.split(".").at(-1)} ${value}` : value;
  }).join(", ");
}

const varying = (points, keys) => keys.filter((key) => valuesOf(points, key).length > 1);

function runsOf(points, keys) {
  const naming = varying(points, keys);
  return points.map((point) => ({ series: seriesName(point, naming), result: point.result }));
}

// A figure is {x, y} with, optionally, a title, log, and the port whose figures are drawn.
function sweepPlot(figure, points, keys, mostSeries) {
  const { x, y, port } = figure;
  const spec = { yLog: figure.log, ...(figure.title && { title: figure.title }) };
  if (x === "port") return portPlot(spec, y, runsOf(points, keys), mostSeries);
  const values = valuesOf(points, x);
  const categories = isNumeric(points, x) ? undefined : values;
  const numbers = values.filter(isNumber).map(Number).sort((a, b) => a - b);
  const doubling = numbers.length > 3 && numbers[0] > 0 && numbers.every((value, at) => !at || value >= 2 * numbers[at - 1]);
  const naming = varying(points, keys).filter((key) => key !== x);
  const samples = points.filter((point) => categories || isNumber(point.values[x])).map((point) => ({
    series: seriesName(point, naming), x: categories ? values.indexOf(point.values[x]) : Number(point.values[x]),
    figures: port === undefined ? point.result : point.result?.ports?.[port], verdict: point.verdict,
  }));
  const unstable = points.filter((point) => point.verdict === "unstable" && !point.result?.measured?.[y]).length;
  if (unstable > 0) spec.note = `Unstable points, with no measurement to draw: ${unstable}.`;
  return metricPlot({ title: `${metricName(y)} against ${x.split(".").at(-1)}`, xTitle: x, xLog: doubling && !categories,
                      categories, ...spec }, y, samples, mostSeries);
}

// The key that a metric is drawn against: the preferred one if it varies, or else one that has numbers.
function chooseAxis(points, keys, preferred) {
  const numeric = keys.filter((key) => isNumeric(points, key));
  return preferred.find((key) => numeric.includes(key)) ?? numeric[0] ?? varying(points, keys).at(-1) ?? keys[0];
}

function usualPlots(points, keys) {
  const results = points.map((point) => point.result);
  const against = (y, ...preferred) => occurs(y, results) && sweepPlot({ x: chooseAxis(points, keys, preferred), y }, points, keys);
  const few = 6;  // a series for each point would hide the rest
  return [against("delay", "traffic.load"), against("loss", "fabric.buffer", "traffic.load"),
          keys.includes("measure.overflow_above") && against("overflow", "measure.overflow_above"),
          against("throughput", "traffic.load"),
          sweepPlot({ x: "port", y: "delay" }, points, keys, few), tailPlot(runsOf(points, keys), few)];
}

// A chart of any metric against any key.
function explorer(points, keys) {
  const metrics = unique(points.flatMap(({ result }) => Object.keys({ ...result?.measured, ...result?.predicted })));
  if (metrics.length === 0) return null;
  const axes = [...keys, "port"];
  const figure = { x: chooseAxis(points, keys, ["traffic.load"]),
                   y: ["delay_p99", "occupancy"].find((metric) => metrics.includes(metric)) ?? metrics[0] };
  const holder = element("div.explorer");
  const draw = () => {
    const pick = (label, field, choices, names = choices) => chooser(label, names, choices.indexOf(figure[field]), (index) => {
      figure[field] = choices[index];
      draw();
    });
    const made = sweepPlot(figure, points, keys) ?? card("These points have no such figures");
    made.append(element("div.row", pick("Draw", "y", metrics, metrics.map(metricTitle)), pick("against", "x", axes),
                        pick("scale", "log", [undefined, false, true], ["automatic", "linear", "logarithmic"])));
    refill(holder, made);
  };
  draw();
  return holder;
}

function pointTable(points, keys, detail) {
  const metrics = ["delay", "throughput", "loss", "overflow"].filter((metric) => occurs(metric, points.map((point) => point.result)));
  const cell = ({ result }, metric) => formatEstimate(result?.measured?.[metric]) ||
    (result?.measured ? "" : Object.entries(result?.predicted[metric] ?? {})
      .map(([model, value]) => `${model} ${formatNumber(value)}`).join(", "));
  const made = table([...keys, "verdict", ...metrics.map(metricTitle), ""], points.slice(0, mostRows).map((point) =>
    [...keys.map((key) => point.values[key]), badge(point.verdict), ...metrics.map((metric) => cell(point, metric)), point.note]));
  made.querySelectorAll("tbody tr").forEach((row, index) => {
    const point = points[index];
    if (!point.result) return;
    row.tabIndex = 0;
    row.onkeydown = (event) => { if (event.key === "Enter") row.click(); };
    row.onclick = () => {
      made.querySelector(".chosen")?.classList.remove("chosen");
      row.classList.add("chosen");
      refill(detail, element("h2", seriesName(point, keys), " ", badge(point.verdict)), runView(point));
    };
  });
  return card("Points", element("p", "Choose a row for its scoreboard and scenario.",
                                points.length > mostRows && ` These are the first ${mostRows}; results.csv has all.`), made);
}

function sweepSection({ title, keys, figures, points }, alone) {
  const wanted = new Map();
  const body = element("div");
  const draw = () => {
    const kept = points.filter((point) => [...wanted].every(([key, value]) => point.values[key] === value));
    const drawFigure = (figure) =>
      sweepPlot(figure, kept.filter((point) => figure.where.every(([key, value]) => point.values[key] === value)), keys) ??
      card(figure.title, element("p", "These points have nothing to draw here."));
    const detail = element("div.detail");
    const listing = pointTable(kept, keys, detail);
    refill(body, element("div.grid", figures.length ? figures.map(drawFigure) : [usualPlots(kept, keys), explorer(kept, keys)]),
           alone ? [listing, detail] : element("details", element("summary", `${kept.length} points`), listing, detail));
    if (alone) listing.querySelector("tr[tabindex]")?.click();
  };
  const filters = varying(points, keys).map((key) => {
    const values = valuesOf(points, key);
    return chooser(key, ["all", ...values], 0, (index) => {
      if (index === 0) wanted.delete(key); else wanted.set(key, values[index - 1]);
      draw();
    });
  });
  draw();
  return element("section", title && element("h2", title), filters.length > 1 && element("div.row", filters), body);
}

function studyPage({ title, summary, command, sweeps }) {
  for (const sweep of sweeps) sweep.points.forEach((point) => addClassMetrics(point.result));
  const verdicts = sweeps.flatMap((sweep) => sweep.points.map((point) => point.verdict));
  const tally = unique(verdicts).map((verdict) => badge(verdict, `${verdicts.filter((one) => one === verdict).length} ${verdict}`));
  return [element("div.row", element("h1", title), tally), summary && element("p", summary),
          ...sweeps.map((sweep) => sweepSection(sweep, sweeps.length === 1)),
          element("div.grid", card("To repeat this", element("pre", command)))];
}
