// Elements and numbers. Strings only ever become text nodes, so nothing that a user wrote is read as markup.

// `kind` is a tag and its classes, such as "div.card". Children may be nested lists; empty ones are skipped.
function element(kind, ...children) {
  const [tag, ...classes] = kind.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  for (const child of children.flat(Infinity)) if (child || child === 0) made.append(child);
  return made;
}

const card = (title, ...children) => element("section.card", element("h3", title), children);
const badge = (verdict, text = verdict) => element(`span.badge.${verdict}`, text);
const unique = (items) => [...new Set(items)];

function table(headings, rows) {
  return element("div.scroll", element("table",
    element("thead", element("tr", headings.map((heading) => element("th", heading)))),
    element("tbody", rows.map((row) => element("tr", row.map((cell) => element("td", cell)))))));
}

// A labelled drop-down list that calls `changed` with the index of the choice.
function chooser(label, choices, chosen, changed) {
  const select = element("select", choices.map((choice) => element("option", choice)));
  select.selectedIndex = chosen;
  select.onchange = () => changed(select.selectedIndex);
  return element("label", label, select);
}

function formatNumber(value, digits = 4) {
  if (!Number.isFinite(value)) return "?";
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-3 || size >= 1e7) ? rounded.toExponential().replace("+", "") : String(rounded);
}

// With as many digits as its interval supports.
function formatEstimate(estimate) {
  if (!estimate) return "";
  const { value, half_width: width, upper_bound: bound, interval, episodes } = estimate;
  if (bound !== undefined) return `0 (below ${formatNumber(bound, 2)})`;
  if (width === null) return `${formatNumber(value)} ± ?`;
  if (episodes) return `${formatNumber(value, 2)} (${formatNumber(interval[0], 2)} to ${formatNumber(interval[1], 2)})`;
  if (value === 0 || width <= 1e-12 * value) return formatNumber(value, 6);
  const digits = Math.floor(Math.log10(value)) - Math.floor(Math.log10(width)) + 2;
  return `${formatNumber(value, Math.min(Math.max(digits, 1), 8))} ± ${formatNumber(width, 2)}`;
}

function metricTitle(metric) {
  const [, number, own] = metric.match(/^class(\d)\.(.*)/) ?? [];
  return own ? `Class ${number}: ${metricTitle(own).replace(/^./, (first) => first.toLowerCase())}` : metricTitles.get(metric) ?? metric;
}
const metricName = (metric) => metricTitle(metric).replace(/ \(.*/, "");
