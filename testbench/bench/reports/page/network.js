// A network: its nodes at their positions, and each one-way link in the colour of its load.

// An SVG element. `tip` is shown on hover, as text.
function shape(tag, attributes, tip) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  if (tip) made.appendChild(shape("title", {})).textContent = tip;
  return made;
}

// From idle to the busiest. They darken steadily, so that their order shows in grey too.
const loadColours = [[203, 222, 240], [120, 182, 214], [226, 142, 56], [196, 56, 52], [88, 14, 66]];

function loadColour(share) {
  const along = share * (loadColours.length - 1);
  const step = Math.min(Math.floor(along), loadColours.length - 2);
  const [low, high] = loadColours.slice(step);
  return `rgb(${low.map((part, index) => Math.round(part + (high[index] - part) * (along - step)))})`;
}

// Gives each node its `column` and `row`: its rank among the nodes that share its y, and its x.
function rankSpots(spots) {
  for (const [rank, along, shared] of [["column", "x", "y"], ["row", "y", "x"]]) {
    const counts = new Map();
    for (const spot of [...spots].sort((one, other) => one[along] - other[along])) {
      spot[rank] = counts.get(spot[shared]) ?? 0;
      counts.set(spot[shared], spot[rank] + 1);
    }
  }
}

// The least distance between two nodes that are apart, or `most`. `spots` are in order of x.
function leastGap(spots, most) {
  let gap = most;
  spots.forEach((spot, index) => {
    for (let next = index + 1; next < spots.length && spots[next].x - spot.x < gap; ++next)
      gap = Math.min(gap, Math.hypot(spots[next].x - spot.x, spots[next].y - spot.y) || gap);
  });
  return gap;
}

// The nodes in pixels, by name, and the drawing's size.
function layOutNetwork(nodes) {
  const extent = (axis) => {
    const values = nodes.map((node) => node[axis]).sort((one, other) => one - other);
    return [values[0], values.at(-1) - values[0]];
  };
  const [[left, across], [top, down]] = [extent("x"), extent("y")];
  const room = Math.min(680, 160 * Math.sqrt(nodes.length));
  const scale = across || down ? Math.min(1.6 * room / across, room / down) : 1;
  const spots = nodes.map(({ name, x, y }) => ({ name, x: (x - left) * scale, y: (y - top) * scale, entries: [], exits: [] }));
  rankSpots(spots);
  const gap = leastGap(spots.sort((one, other) => one.x - other.x), 90);
  return { spots: new Map(spots.map((spot) => [spot.name, spot])), gap, width: across * scale, height: down * scale };
}

// How far a link bows out, if it would run through the nodes of its row or column, as a torus's last does, or through
// those of its group in a dragonfly.
function bowOf(from, to, spots, gap) {
  if ((from.y === to.y && Math.abs(from.column - to.column) > 1) || (from.x === to.x && Math.abs(from.row - to.row) > 1))
    return 0.3 * gap;
  const distance = (one, other) => Math.hypot(one.x - other.x, one.y - other.y);
  const length = distance(from, to);
  if (length < 1.9 * gap || length > 4 * gap || spots.size > 500) return 0;
  const isInTheWay = (spot) => spot !== from && spot !== to && distance(from, spot) + distance(spot, to) < length + 0.05 * gap;
  return [...spots.values()].some(isInTheWay) ? 0.2 * length : 0;
}

// A link keeps to the right of the line between its nodes, by `aside`, and has a barb that points its way.
function linkPath(from, to, aside, out, gap, stroke) {
  const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
  const [dx, dy] = [(to.x - from.x) / length, (to.y - from.y) / length];
  const at = (along, right) => `${(from.x + dx * along - dy * right).toFixed(1)} ${(from.y + dy * along + dx * right).toFixed(1)}`;
  const bow = aside + out;
  const bend = Math.min(0.6 * gap, length / 4);
  const tip = length / 2 + stroke;
  return `M${at(0, aside)}Q${at(bend / 3, bow)} ${at(bend, bow)}L${at(length - bend, bow)}` +
         `Q${at(length - bend / 3, bow)} ${at(length, aside)}M${at(tip, bow)}L${at(tip - 2.4 * stroke, bow + 1.3 * stroke)}`;
}

const describeLink = ({ from, to, load }) => `${from}>${to}: ${formatNumber(load, 3)} cells a slot`;

// A disc whose halves have the colours of the busiest links from its ends and to them.
function nodeShape({ name, x, y, entries, exits }, radius, colour) {
  const own = [...entries, ...exits].sort((one, other) => other.load - one.load);
  const listed = 16;
  const lines = [name, ...own.slice(0, listed).map(describeLink)];
  if (own.length > listed) lines.push(`and ${own.length - listed} less busy`);
  const group = shape("g", { "stroke-width": Math.min(1, radius / 6) }, lines.join("\n"));
  [entries, exits].forEach((links, sweep) => group.append(shape("path", {
    d: `M${x} ${y - radius}A${radius} ${radius} 0 0 ${sweep} ${x} ${y + radius}`,
    fill: links.length > 0 ? colour(Math.max(...links.map(({ load }) => load))) : "#fff",
  })));
  return group;
}

function loadLegend(most) {
  const ramp = element("span.ramp");
  ramp.style.background = `linear-gradient(to right, ${loadColours.map((colour) => `rgb(${colour})`)})`;
  return element("div.row.legend", element("span", "0", ramp, `${formatNumber(most, 3)} cells a slot`),
    element("span", "Links keep to the right. A node's left half is the busiest link from its ends, and its right half the busiest to them."));
}

function networkCard({ nodes, links }) {
  const { spots, gap, width, height } = layOutNetwork(nodes);
  // The busiest lie on top. Of equals, the first comes last, since the table names that one.
  const rising = [...links].reverse().sort((one, other) => one.load - other.load);
  const most = rising.at(-1).load;
  const colour = (load) => loadColour(most > 0 ? load / most : 0);
  const stroke = Math.min(Math.max(gap / 18, 1), 4);
  const margin = 0.8 * gap + 8;
  const drawing = shape("svg", {
    class: "network", role: "img", "aria-label": `${nodes.length} nodes. Busiest link: ${describeLink(rising.at(-1))}`,
    width: width + 2 * margin, viewBox: [-margin, -margin, width + 2 * margin, height + 2 * margin].join(" "),
  });
  const wires = drawing.appendChild(shape("g", { class: "links", "stroke-width": stroke }));
  const parallel = new Map();
  for (const link of rising) {
    const [from, to] = [spots.get(link.from), spots.get(link.to)];  // An end is a number, and so has no spot.
    if (!from || !to) {
      (from ? from.exits : to.entries).push(link);
      continue;
    }
    const pair = JSON.stringify([link.from, link.to]);
    const earlier = parallel.get(pair) ?? 0;
    parallel.set(pair, earlier + 1);
    const d = linkPath(from, to, (0.8 + 1.5 * earlier) * stroke, bowOf(from, to, spots, gap), gap, stroke);
    wires.append(shape("path", { d, stroke: colour(link.load) }, describeLink(link)));
  }
  const discs = drawing.appendChild(shape("g", { class: "nodes" }));
  const radius = Math.max(0.16 * gap, Math.min(0.4 * gap, 7));
  for (const spot of spots.values()) discs.append(nodeShape(spot, radius, colour));
  return element("div.grid", card("Load by link", element("p", `Busiest link: ${describeLink(rising.at(-1))}. ` +
    "Point at a link or a node for its name and load."), drawing, loadLegend(most)));
}
