// Line plots as SVG.

const seriesColours = ["#1f6fb2", "#de5a28", "#2a9d62", "#8e5bbf", "#c79a00", "#d6478f", "#17a2b8", "#5d6b7a"];

/** @param {string} name @param {Object} attributes @param {string} [text] */
function svgElement(name, attributes, text = "") {
  const result = document.createElementNS(byId("svg").namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) result.setAttribute(key, value);
  result.textContent = text;
  return result;
}

/** @param {number[]} values @param {boolean} isLogarithmic @returns ticks, and the share of the axis for a value */
function axisFor(values, isLogarithmic) {
  const scaled = isLogarithmic ? Math.log10 : value => value;
  let [low, high] = [Math.min(...values), Math.max(...values)].map(scaled);
  const isFlat = high - low <= 1e-9 * Math.abs(high);
  const margin = isFlat ? 0.1 * Math.abs(high) || 1 : Math.max(isLogarithmic ? 0.15 : 0, 0.04 * (high - low));
  low -= margin;
  high += margin;

  const decade = 10 ** Math.floor(Math.log10((high - low) / 5));
  const spacing = isLogarithmic ? Math.ceil((high - low) / 7) :
    decade * [1, 2, 5, 10].find(factor => (high - low) / (factor * decade) <= 6);
  let ticks = [];
  for (let k = Math.floor(low / spacing); k * spacing <= high; ++k) ticks.push(k * spacing);
  if (isLogarithmic)
    ticks = ticks.flatMap(power => (high - low < 2 ? [1, 2, 5] : [1]).map(factor => factor * 10 ** power));
  const share = value => (scaled(value) - low) / (high - low);
  const digits = isLogarithmic ? 2 : 2 + Math.ceil(Math.log10(Math.max(-low, high) / spacing));
  return { ticks: ticks.filter(tick => share(tick) >= 0 && share(tick) <= 1), share, digits };
}

/** Dashed lines of the whole orders that come nearest to those of the `lines`, from below the coarsest point. */
function referenceSlopes(lines, x, y, bottom) {
  const orders = new Set(lines.filter(points => points.length > 1).map(points =>
    Math.max(1, Math.round(Math.log(points[0][1] / points.at(-1)[1]) / Math.log(points[0][0] / points.at(-1)[0])))));
  const sizes = lines.flat().map(point => point[0]);
  const [fine, coarse] = [Math.min(...sizes), Math.max(...sizes)];
  const start = 0.6 * Math.min(...lines.flat().filter(point => point[0] > 0.9 * coarse).map(point => point[1]));
  return [...orders].filter(Number.isFinite).flatMap(order => {
    const [from, to] = [coarse, fine].map(size => [x(size), y(start * (size / coarse) ** order)]);
    const share = Math.min(1, (bottom - from[1]) / (to[1] - from[1]));
    const end = from.map((place, d) => place + share * (to[d] - place));
    return share <= 0 ? [] : [
      svgElement("path", { d: `M${from} L${end}`, stroke: "#5d6b7a", "stroke-dasharray": "4 3", class: "slope" }),
      svgElement("text", { x: (from[0] + end[0]) / 2 + 6, y: (from[1] + end[1]) / 2 + 12 }, `order ${order}`)];
  });
}

/** A link that saves a plot, with its title, as a file of its own. */
function saveLink(svg, title) {
  const link = Object.assign(element("a", "SVG"), { href: "#", download: `${title.replace(/\W+/g, "-")}.svg` });
  link.onclick = () => {
    const copy = svg.cloneNode(true);
    copy.setAttribute("viewBox", `0 -18 380 ${svg.viewBox.baseVal.height + 18}`);
    copy.append(svgElement("text", { x: 64, y: -4 }, title));
    link.href = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(copy))}`;
  };
  return link;
}

/**
 * @param {string} title @param {string} xName
 * @param {number[][][]} series the points [x, y] of each line
 * @returns {HTMLElement|string} nothing if there is no point to show
 */
function plot(title, xName, series, isLogarithmic = false, hasSlopes = false) {
  const lines = series.map(points => points.filter(point => point.every(x => x !== null && (!isLogarithmic || x > 0))));
  if (lines.flat().length === 0) return "";
  const [across, up] = [0, 1].map(d => axisFor(lines.flat().map(point => point[d]), isLogarithmic));
  const [left, right, top, bottom] = [64, 372, 8, isLogarithmic ? 220 : 160];
  const x = value => left + (right - left) * across.share(value);
  const y = value => bottom + (top - bottom) * up.share(value);

  const svg = svgElement("svg", { viewBox: `0 0 380 ${bottom + 32}`, role: "img", "aria-label": title,
    fill: "#5d6b7a", "font-size": 10, "font-family": "sans-serif" });
  const gridLine = ends => svgElement("line", { ...ends, stroke: "#e1e6ec" });
  for (const tick of across.ticks)
    svg.append(gridLine({ x1: x(tick), x2: x(tick), y1: top, y2: bottom }),
      svgElement("text", { x: x(tick), y: bottom + 14, "text-anchor": "middle" }, shortNumber(tick, across.digits)));
  for (const tick of up.ticks)
    svg.append(gridLine({ x1: left, x2: right, y1: y(tick), y2: y(tick) }),
      svgElement("text", { x: left - 5, y: y(tick) + 3, "text-anchor": "end" }, shortNumber(tick, up.digits)));
  svg.append(svgElement("text", { x: (left + right) / 2, y: bottom + 28, "text-anchor": "middle" }, xName));
  lines.forEach((points, s) => {
    const colour = seriesColours[s % seriesColours.length];
    const places = points.map(point => [x(point[0]).toFixed(1), y(point[1]).toFixed(1)]);
    svg.append(svgElement("polyline", { points: places.join(" "), fill: "none", stroke: colour, "stroke-width": 1.6 }));
    if (isLogarithmic) svg.append(...places.map(([cx, cy]) => svgElement("circle", { cx, cy, r: 2.8, fill: colour })));
  });
  if (hasSlopes) svg.append(...referenceSlopes(lines, x, y, bottom));
  return element("figure", saveLink(svg, title), element("figcaption", title), svg);
}
