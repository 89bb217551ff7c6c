// Curves as a Chart.js chart. A curve is {series, model, points}: its series gives the colour, and its model
// the dashes. The model "simulated" is drawn as markers. A point is {x, y} with, optionally, the interval
// `low` to `high`, `bound` if y is an upper bound, and `doubt` if its run did not pass.

const palette = ["#1f66c1", "#e0701a", "#1d9a6c", "#c8324b", "#7d54c4", "#0fa3bf", "#8a6a3b", "#d260b0",
                 "#6c7a89", "#9aa312", "#10346b", "#7a1420"];
const paperDashes = [7, 4];
const otherDashes = [[2, 3], [9, 3, 2, 3], [14, 5], [4, 7]];

const intervalBars = {
  id: "intervalBars",
  beforeDatasetsDraw({ ctx, data, scales, chartArea }) {
    const pixel = (y) => Math.max(scales.y.getPixelForValue(y), chartArea.top);
    ctx.save();
    for (const dataset of data.datasets) {
      ctx.strokeStyle = dataset.borderColor;
      ctx.beginPath();
      for (const point of dataset.data.filter((one) => one.high > one.low)) {
        const x = scales.x.getPixelForValue(point.x);
        // An interval that runs off the foot of the axis gets a short stroke with no cap.
        const open = point.low < scales.y.min;
        const low = open ? Math.min(pixel(point.y) + 16, chartArea.bottom) : pixel(point.low);
        const high = pixel(point.high);
        const strokes = [[x, low, x, high], [x - 3, high, x + 3, high], [x - 3, low, x + 3, low]];
        for (const [x0, y0, x1, y1] of strokes.slice(0, open ? 2 : 3)) {
          ctx.moveTo(x0, y0);
          ctx.lineTo(x1, y1);
        }
      }
      ctx.stroke();
    }
    ctx.restore();
  },
};

// The best model that is drawn gets the solid line.
function dashesOf(models) {
  const best = ["exact", "refined"].find((model) => models.includes(model));
  const others = models.filter((model) => model !== best && model !== "paper");
  return new Map(models.map((model) => [model, model === best ? [] : model === "paper" ? paperDashes
                                               : otherDashes[others.indexOf(model) % otherDashes.length]]));
}

function dataset(curve, colour, dashes, joined) {
  const style = { label: [curve.series, curve.model].filter(Boolean).join(", "), data: curve.points,
                  borderColor: colour, backgroundColor: colour, borderWidth: 1.6, pointHitRadius: 5, clip: 8 };
  if (curve.line) return { ...style, showLine: true, pointRadius: 0 };
  if (curve.model !== "simulated") {
    const lone = !joined || curve.points.filter((point) => point.y !== null).length === 1;
    return { ...style, showLine: joined, borderDash: dashes, pointStyle: "line", pointRadius: lone ? 12 : 0 };
  }
  return { ...style, showLine: joined && curve.alone, borderWidth: 0.7, pointBorderWidth: 1.3,
           pointRadius: curve.points.length > 100 ? 1.2 : curve.points.length > 30 ? 2.4 : 3.4, rotation: 180,
           pointStyle: curve.points.map((point) => point.bound ? "triangle" : "circle"),
           pointBackgroundColor: curve.points.map((point) => point.doubt || point.bound ? "#fff" : colour) };
}

function axis(title, log, values) {
  const scale = { type: "linear", title: { display: true, text: title }, grid: { color: "#edf0f4" },
                  ticks: { callback: (value) => formatNumber(value, 7), maxRotation: 0 } };
  if (values.every(Number.isInteger)) scale.ticks.precision = 0;
  if (!log) return scale;
  const logs = values.map(Math.log10);
  const [least, most] = [logs.reduce((a, b) => Math.min(a, b)), logs.reduce((a, b) => Math.max(a, b))];
  const steps = most - least < 2.5 ? [1, 2, 5] : [1];
  const marks = [];
  for (let power = Math.floor(least); power <= Math.ceil(most); ++power) {
    marks.push(...steps.map((step) => Number(`${step}e${power}`)));
  }
  const min = marks.findLast((mark) => Math.log10(mark) <= least) ?? marks[0];
  const max = marks.find((mark) => Math.log10(mark) >= most && mark > min) ?? min * 10;
  const ticks = marks.filter((mark) => mark >= min && mark <= max).map((value) => ({ value }));
  return { ...scale, type: "logarithmic", min, max, afterBuildTicks: (built) => { built.ticks = ticks; } };
}

// Up to ten round numbers within the range of the sorted values.
function roundMarks(values) {
  const span = values.at(-1) - values[0];
  const unit = 10 ** Math.floor(Math.log10(span / 10));
  const round = [1, 2, 5, 10].map((factor) => factor * unit).find((size) => span / size < 10);
  const step = values.every(Number.isInteger) ? Math.max(round, 1) : round;
  const first = Math.ceil(values[0] / step - 1e-9);
  return Array.from({ length: Math.floor(values.at(-1) / step + 1e-9) - first + 1 }, (_, index) => (first + index) * step);
}

function horizontalAxis({ xTitle, xLog, categories }, values) {
  const scale = axis(xTitle, xLog, values);
  const marks = (at) => (built) => { built.ticks = at.map((value) => ({ value })); };
  if (categories) {
    return { ...scale, min: -0.5, max: categories.length - 0.5, afterBuildTicks: marks([...categories.keys()]),
             ticks: { callback: (index) => categories[index].slice(0, 24) } };
  }
  const at = unique(values).sort((a, b) => a - b);
  const [least, most] = [at[0], at.at(-1)];
  if (xLog) return at.length > 12 ? scale : { ...scale, min: least / 1.15, max: most * 1.15, afterBuildTicks: marks(at) };
  const margin = (most - least) / 30 || 1;
  return { ...scale, min: least - margin, max: most + margin, afterBuildTicks: marks(at.length > 1 ? roundMarks(at) : at) };
}

function lineSample(dashes) {
  const sample = Object.assign(element("canvas"), { width: 52, height: 24 });
  const pen = Object.assign(sample.getContext("2d"), { strokeStyle: "#5d6878", lineWidth: 3 });
  pen.setLineDash(dashes.map((length) => 1.4 * length));
  pen.moveTo(0, 12);
  pen.lineTo(52, 12);
  pen.stroke();
  return sample;
}

function legend(colours, dashes, markers) {
  const swatch = (colour) => Object.assign(element("i"), { style: `background: ${colour}` });
  const marks = [["● simulated", (point) => !point.doubt && !point.bound],
                 ["○ run did not pass", (point) => point.doubt && !point.bound],
                 ["▽ none seen: upper bound", (point) => point.bound]];
  return [
    element("div.row.legend", colours.map(([name, colour]) => name && element("span", swatch(colour), name))),
    element("div.row.legend", marks.map(([text, test]) => markers.some(test) && element("span", text)),
            [...dashes].map(([model, pattern]) => element("span", lineSample(pattern), model))),
  ];
}

function describePoint({ dataset: { label }, raw }) {
  const interval = raw.high > raw.low ? ` (${formatNumber(raw.low)} to ${formatNumber(raw.high)})` : "";
  return `${label}: ${raw.bound ? "below " : ""}${formatNumber(raw.y)}${interval} ${raw.doubt ?? ""}`;
}

// A card with the chart, or null if there is nothing to draw. `spec` has title, xTitle and yTitle, and may have
// xLog, yLog, categories (names for x = 0, 1, ...), joined (for lines between those) and a note.
function plot(spec, allCurves) {
  const curves = allCurves.filter((curve) => curve.points.some((point) => point.y !== null));
  if (curves.length === 0) return null;
  const drawn = curves.flatMap((curve) => curve.points).filter((point) => point.y !== null);
  const colours = new Map(unique(allCurves.map((curve) => curve.series)).map((name, index) => [name, palette[index]]));
  const models = unique(curves.map((curve) => curve.model)).filter((model) => model !== "simulated");
  const dashes = dashesOf(models);
  const datasets = curves.map((curve) =>
    dataset(curve, colours.get(curve.series), dashes.get(curve.model), spec.joined ?? !spec.categories));
  const y = axis(spec.yTitle, spec.yLog, drawn.flatMap((point) => [point.y, point.high ?? point.y]));
  if (!spec.yLog) {
    y.suggestedMin = drawn.reduce((least, point) => Math.min(least, point.low ?? point.y), Infinity);
    y.suggestedMax = drawn.reduce((most, point) => Math.max(most, point.high ?? point.y), 0);
  }
  const at = ([{ raw }]) => `${spec.xTitle} ${spec.categories?.[raw.x] ?? raw.x}`;

  const canvas = element("canvas");
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", spec.title);
  const markers = curves.filter((curve) => curve.model === "simulated" && !curve.line).flatMap((curve) => curve.points);
  const named = [...colours].filter(([name]) => curves.some((curve) => curve.series === name));
  const ownLine = models.length > 0 && curves.some((curve) => curve.line) ? [["simulated", []]] : [];
  const made = card(spec.title, element("div.canvas", canvas), legend(named, [...ownLine, ...dashes], markers),
                    spec.note && element("div.legend", spec.note));
  // Chart.js takes its size from the page, so it waits until the caller has put the card there.
  queueMicrotask(() => canvas.isConnected && new Chart(canvas, {
    type: "scatter", data: { datasets }, plugins: [intervalBars],
    options: { animation: false, maintainAspectRatio: false,
               scales: { x: horizontalAxis(spec, drawn.map((point) => point.x)), y },
               plugins: { legend: { display: false }, tooltip: { callbacks: { title: at, label: describePoint } } } },
  }));
  return made;
}

// Replaces what `parent` holds, and frees the charts that were in it.
function refill(parent, ...children) {
  for (const canvas of parent.querySelectorAll("canvas")) Chart.getChart(canvas)?.destroy();
  parent.replaceChildren(...children.flat().filter(Boolean));
}
