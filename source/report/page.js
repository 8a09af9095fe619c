// Fills the page. The user's text only ever goes into text nodes.

function byId(id) {
  return document.getElementById(id);
}

/** @param {string} name @param {...(Node|string)} children */
function element(name, ...children) {
  const result = document.createElement(name);
  result.append(...children);
  return result;
}

function tableRow(cells, kind = "td") {
  return element("tr", ...cells.map(cell => element(kind, cell)));
}

/** @param {?number} value @param {number} digits */
function shortNumber(value, digits = 5) {
  if (value === null || value === undefined) return "";
  if (Number.isInteger(value) && Math.abs(value) < 1e7) return String(value);
  const rounded = Number(value.toPrecision(digits));
  return Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e7 ? rounded.toExponential() : String(rounded);
}

function showStatus(text, isFinished, failure) {
  byId("status").textContent = text;
  byId("status").className = isFinished ? "finished" : "";
  byId("failure").textContent = failure ?? "";
  byId("failure").hidden = !failure;
}

function showTimings(seconds) {
  const stages = Object.entries(seconds).filter(stage => stage[1] > 0).sort((a, b) => b[1] - a[1]);
  for (const [name, time] of stages) {
    const bar = element("div");
    bar.className = "bar";
    bar.style.width = `${100 * time / stages[0][1]}%`;
    byId("stages").append(tableRow([name, `${time.toFixed(3)} s`, bar]));
  }
  byId("timings").hidden = false;
}

function showRun({ summary, statistics, album, frameCount, remark, parameters }) {
  showStatus(summary.status, summary.status === "finished", summary.failure ?? remark);
  byId("warnings").append(...summary.warnings.map(text => element("li", `Warning: ${text}`)));
  byId("warnings").hidden = summary.warnings.length === 0;
  const minor = /^(dt|step_limit|volume_defect|cells|band_vertices|imbalance|redistancings|unknowns|iterations|field_unknowns|mass_.*|.*_corrections?)$/;
  const repeatsArea = name => name === "free_area" && String(statistics.free_area) === String(statistics.area);
  const total = Object.values(summary.seconds).reduce((sum, time) => sum + time, 0);
  for (const [name, value] of Object.entries({ ...summary, seconds: Number(total.toPrecision(3)) }))
    if (typeof value === "number" && !minor.test(name) && !repeatsArea(name))
      byId("figures").append(element("div", element("dt", name), element("dd", shortNumber(value))));

  for (const [name, values] of Object.entries(statistics))
    if (values.length > 1 && !["step", "time", "cells", "step_limit"].includes(name) && values.some(value => value) && !repeatsArea(name))
      byId("plots").append(plot(name, "time", [values.map((value, i) => [statistics.time[i], value]).slice(name === "dt" ? 1 : 0)]));
  byId("charts").hidden = !byId("plots").firstElementChild;
  showTimings(summary.seconds);
  for (const [name, { share }] of Object.entries(summary.step_limits ?? {}))
    byId("limits").append(tableRow([name, `${(100 * share).toFixed(1)}%`]));
  byId("steps").hidden = !byId("limits").firstElementChild;

  const valueOf = path => parameters.find(parameter => parameter.path === path)?.value;
  const fadedSide = valueOf("Diffusion/Front condition") === "two materials" ? null :
    valueOf("Finite elements/Domain") === "inside" ? "outside" : "inside";
  byId("revolving").hidden = valueOf("Mesh/Axisymmetric") !== "true";
  byId("viewer").hidden = album.geometries.length === 0;
  const ownFields = parameters.flatMap(({ path }) => path.match(/^Fields\/Field (.*)\/Domain$/)?.[1] ?? []);
  if (!byId("viewer").hidden) new Viewer(album, frameCount, fadedSide, ownFields, valueOf("Problem") === "arrival time");
}

function showStudy({ rows, columns, measures }) {
  const failed = rows.filter(row => row.status !== "finished").length;
  showStatus(failed > 0 ? `${failed} of ${rows.length} runs failed` : `study of ${rows.length} runs`, failed === 0);
  const shown = columns.filter(name => name !== "directory");
  byId("runs").append(tableRow(shown.map(name => name.endsWith("_order") ? "order" : name), "th"));
  for (const row of rows) {
    const cellOf = name => {
      if (name === "status" && row.status === "finished")
        return Object.assign(element("a", row.status), { href: `${row.directory}/report.html` });
      if (typeof row[name] !== "number") return row[name] ?? "";
      if (/^(level|vertices|cells|steps|unknowns)$/.test(name)) return String(row[name]);
      if (name.endsWith("_order") || name === "seconds") return row[name].toFixed(2);
      return row[name].toExponential(measures.includes(name) || /^(cell_size|dt|tolerance)$/.test(name) ? 3 : 6);
    };
    byId("runs").append(Object.assign(tableRow(shown.map(cellOf)), { className: row.status }));
  }

  const varied = columns.slice(0, columns.indexOf("level"));
  const variants = [];
  for (const row of rows) (row.level === 0 ? variants[variants.push([]) - 1] : variants.at(-1)).push(row);
  variants.forEach(([first], v) => {
    const entry = element("li", varied.map(path => `${path} = ${first[path]}`).join(", "));
    entry.style.color = seriesColours[v % seriesColours.length];
    if (varied.length > 0) byId("key").append(entry);
  });
  for (const name of measures)
    for (const [column, label] of [["cell_size", "cell size h"], ["seconds", "cost in seconds"]])
      byId("plots").append(plot(`${name} against ${label}`, label,
        variants.map(runs => runs.map(row => [row[column] ?? null, Math.abs(row[name] ?? 0)])), true, column === "cell_size"));
  byId("plots").className = "paired";
  byId("charts").firstElementChild.textContent = "Convergence";
  byId("charts").hidden = !byId("plots").firstElementChild;
  byId("study").hidden = false;
}

const data = JSON.parse(byId("data").textContent);
document.title = `${data.title} · isofront`;
byId("title").textContent = data.title;
byId("product").textContent = `isofront ${data.version}`;
for (const { path, value, isSet } of data.parameters) byId(isSet ? "given" : "defaults").append(tableRow([path, value]));
if (data.study) showStudy(data.study);
else showRun(data);
