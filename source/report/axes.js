// The axes of the viewer's picture, along the edges of the box around all frames.

/** `toScreen` takes points in the units of `box`, as a list of their coordinates. */
function drawAxes(context, box, dimension, toScreen, density) {
  const place = corner => [...toScreen(corner.map((share, d) => (share - 0.5) * box.sides[d]))];
  const centre = place([0.5, 0.5, 0.5]);
  context.strokeStyle = context.fillStyle = "#5d6b7a";
  context.lineWidth = density;
  context.font = `${11 * density}px system-ui, sans-serif`;
  context.textAlign = "center";
  context.textBaseline = "middle";
  for (let d = 0; d < dimension; ++d) {
    if (box.sides[d] === 0) continue;
    // Of the parallel edges, the lowest on the screen; for an upright axis, the leftmost.
    const edges = [[0, 0], [0, 1], [1, 0], [1, 1]].map(others => share => place([...others.slice(0, d), share, ...others.slice(d)]));
    const isUpright = d === dimension - 1;
    const [edge] = edges.sort((a, b) => isUpright ? a(0.5)[0] - b(0.5)[0] : b(0.5)[1] - a(0.5)[1]);
    const [from, to] = [edge(0), edge(1)];
    const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
    if (length < 20 * density) continue;
    let out = [(to[1] - from[1]) / length, (from[0] - to[0]) / length];
    if (out[0] * (from[0] - centre[0]) + out[1] * (from[1] - centre[1]) < 0) out = out.map(x => -x);
    const beside = (point, gap) => [point[0] + density * gap * out[0] * (gap > 4 ? 1.7 : 1), point[1] + density * gap * out[1]];

    const side = box.sides[d] * box.diagonal;
    const low = box.centre[d] - side / 2;
    const { ticks, digits } = axisFor([low, low + side], false);
    context.beginPath();
    context.moveTo(from[0], from[1]);
    context.lineTo(to[0], to[1]);
    const stride = Math.ceil(ticks.length * (isUpright ? 16 : 44) * density / length);
    for (const tick of ticks.filter((x, k) => k % stride === 0 && Math.abs(x - box.centre[d]) < 0.501 * side)) {
      const point = edge((tick - low) / side);
      context.moveTo(point[0], point[1]);
      context.lineTo(...beside(point, 4));
      context.fillText(shortNumber(tick, digits), ...beside(point, 13));
    }
    context.stroke();
    context.fillText("xyz"[d], ...beside(edge(0.5), 28));
  }
}
