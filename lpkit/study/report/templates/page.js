// Names are users' text: they reach the page through append and textContent, never as markup.
const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data")?.textContent ?? "null");
const DASHES = ["none", "8 3", "2 2"];

function sortBy(header) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const body = header.closest("table").tBodies[0];
  const isText = header.classList.contains("text");
  const rows = [...body.rows].map(row => {
    const cell = row.cells[header.cellIndex], text = cell.textContent;
    return { row, text, number: isText ? NaN : parseFloat(cell.dataset.key ?? text) };
  });
  // Cells without a number come last, whichever way the others go.
  rows.sort((a, b) => isNaN(a.number) - isNaN(b.number) || sign * (isNaN(a.number)
    ? a.text.localeCompare(b.text, "en", { numeric: true }) : a.number - b.number));
  for (const { row } of rows) body.append(row);
}

function filterModels() {
  const name = byId("filter").value.trim().toLowerCase(), subset = byId("subset").value;
  for (const grid of document.querySelectorAll(".grid")) {
    grid.hidden = grid.dataset.measure !== byId("measure").value;
    const rows = [...grid.querySelectorAll("tbody tr")];
    for (const row of rows) {
      row.hidden = !row.cells[0].textContent.toLowerCase().includes(name)
        || (subset !== "" && !row.classList.contains(subset));
    }
    byId("count").textContent = `${rows.filter(row => !row.hidden).length} of ${rows.length} models`;
  }
}

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
const html = (tag, attributes, ...children) =>
  filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const colour = index => data.colours[index % data.colours.length];
const stroke = index => ({ fill: "none", stroke: colour(index), "stroke-width": 2,
                           "stroke-dasharray": DASHES[index % DASHES.length] });
const paint = index => index < data.colours.length ? `background:${colour(index)}`
  : `background:repeating-linear-gradient(45deg,${colour(index)} 0 3px,white 3px 5px)`;
const legend = (names, sample) => html("div", { class: "legend" },
  ...names.map((name, index) => html("span", {}, sample(index), name)));

// Round ticks that cover the values, and where a value lies between the pixels `from` and `to`.
function axis(values, from, to, smallestStep) {
  const low = values.reduce((a, b) => Math.min(a, b)), high = values.reduce((a, b) => Math.max(a, b));
  const rough = Math.max((high - low || Math.abs(high) || 1) / 5, smallestStep);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find(factor => factor * power >= rough * 0.999);
  const first = Math.floor(low / step), steps = Math.max(1, Math.ceil(high / step) - first);
  return {
    ticks: Array.from({ length: steps + 1 }, (_, k) => +((first + k) * step).toPrecision(7)),
    at: value => from + (to - from) * (value / step - first) / steps,
  };
}

function curves(model, width) {
  const points = model.lines.flat(), height = 300, left = 60, bottom = height - 40;
  if (!points.length) return [html("p", {}, "There are no iterations to draw.")];
  const x = axis([0, ...points.map(point => point[0])], left, width - 24, 1);
  const y = axis(points.map(point => point[1]), bottom, 10, model.isGap ? 1 : 0);
  const label = (text, x, y, anchor) => svg("text", { x, y, "text-anchor": anchor }, text);
  const rule = (x1, y1, x2, y2) => svg("line", { x1, y1, x2, y2, stroke: "#e4e4e4" });
  const title = model.isGap ? "Relative gap to the optimum, in phase 2" : "Objective, as logged";
  const chart = svg("svg", { width, height, role: "img", "aria-label": title },
    label(model.x, (left + width) / 2, height - 4, "middle"));
  for (const tick of x.ticks) {
    chart.append(rule(x.at(tick), 10, x.at(tick), bottom), label(tick, x.at(tick), bottom + 16, "middle"));
  }
  for (const tick of y.ticks) {
    const text = model.isGap ? `1e${tick}` : Math.abs(tick) < 1e6 ? tick : tick.toExponential();
    chart.append(rule(left, y.at(tick), width - 24, y.at(tick)), label(text, left - 6, y.at(tick) + 4, "end"));
  }
  model.lines.forEach((line, index) => {
    if (!line.length) return;
    const pixels = line.map(point => [x.at(point[0]), y.at(point[1])]), [cx, cy] = pixels.at(-1);
    chart.append(svg("polyline", { points: pixels.join(" "), ...stroke(index) }),
                 svg("circle", { cx, cy, r: 3, fill: colour(index) }));
  });
  const sample = index => svg("svg", { width: 28, height: 10 },
    svg("line", { x1: 0, y1: 5, x2: 28, y2: 5, ...stroke(index) }));
  return [html("p", { class: "aside" }, title), chart, legend(data.strategies, sample)];
}

function bars(model) {
  const totals = model.times.map(times => times.reduce((a, b) => a + b, 0));
  const longest = Math.max(...totals) || 1;
  const piece = (time, part) => html("span", {
    title: `${model.parts[part]}: ${time} ms`, style: `width:${100 * time / longest}%;${paint(part)}`,
  });
  return [
    ...model.times.flatMap((times, index) => [
      `${data.strategies[index]}: ${totals[index].toFixed(1)}`,
      html("div", { class: "bar" }, ...times.map(piece)),
    ]),
    legend(model.parts, index => html("i", { style: paint(index) })),
  ];
}

function openModel(number) {
  const model = data.models[number], dialog = document.querySelector("dialog");
  byId("model-name").textContent = model.name;
  byId("kernels").replaceChildren(...bars(model));
  byId("figures").replaceChildren(byId(`model-${number}`).content.cloneNode(true));
  dialog.showModal();
  byId("curves").replaceChildren(...curves(model, byId("curves").clientWidth));
  dialog.scrollTop = 0;
}

document.addEventListener("click", ({ target }) => {
  if (target.closest("th")) sortBy(target.closest("th"));
  else if (target.dataset.model) openModel(target.dataset.model);
});
if (data) {
  document.querySelector(".controls").addEventListener("input", filterModels);
  filterModels();
}
