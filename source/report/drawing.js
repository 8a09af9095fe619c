// Unpacks what drawing.cc wrote, and paints triangles. It needs no WebGL, which remote desktops lack.

/** @param {string} text @param {number} stride @returns {Int32Array} */
function unpacked(text, stride) {
  const bytes = atob(text);
  const numbers = new Int32Array(bytes.length);
  let count = 0;
  for (let i = 0, value = 0, shift = 0; i < bytes.length; ++i) {
    const byte = bytes.charCodeAt(i);
    value |= (byte & 127) << shift;
    shift += 7;
    if (byte < 128) {
      numbers[count] = (value & 1 ? ~(value >> 1) : value >> 1) + (count < stride ? 0 : numbers[count - stride]);
      ++count;
      value = shift = 0;
    }
  }
  return numbers.subarray(0, count);
}

const turns = 48;

/** The triangles that segments sweep around the y axis. Each point gets `turns` copies in a row. */
function revolved({ points, cells }) {
  const swept = { points: [], cells: [], corners: 3 };
  for (let p = 0; p < points.length; p += 3)
    for (let k = 0; k < turns; ++k)
      swept.points.push(points[p] * Math.cos(2 * Math.PI * k / turns), points[p + 1], points[p] * Math.sin(2 * Math.PI * k / turns));
  for (let c = 0; c < cells.length; c += 2)
    for (let k = 0; k < turns; ++k) {
      const at = (end, step) => cells[c + end] * turns + (k + step) % turns;
      swept.cells.push(at(0, 0), at(1, 0), at(1, 1), at(0, 0), at(1, 1), at(0, 1));
    }
  return swept;
}

/** Points, and unit normals for triangles, in a box of diagonal 1 around the origin. */
function shapeOf(geometry, box, revolves) {
  const given = {
    points: Float64Array.from(unpacked(geometry.points, 3), (steps, i) => geometry.lower[i % 3] + steps * geometry.step),
    cells: unpacked(geometry.cells, geometry.corners),
    corners: geometry.corners,
  };
  const { cells, corners, points: places } = revolves ? revolved(given) : given;
  const points = Float32Array.from(places, (x, i) => (x - box.centre[i % 3]) / box.diagonal);
  const normals = new Float32Array(points.length);
  for (let c = 0; corners === 3 && c < cells.length; c += 3) {
    const edge = (k, d) => points[3 * cells[c + k] + d % 3] - points[3 * cells[c] + d % 3];
    for (let d = 0; d < 3; ++d) {
      const part = edge(1, d + 1) * edge(2, d + 2) - edge(1, d + 2) * edge(2, d + 1);
      for (let k = 0; k < 3; ++k) normals[3 * cells[c + k] + d] += part;
    }
  }
  for (let p = 0; p < normals.length; p += 3) {
    const length = Math.hypot(normals[p], normals[p + 1], normals[p + 2]) || 1;
    for (let d = 0; d < 3; ++d) normals[p + d] /= length;
  }
  return { points, normals, cells, corners, copies: revolves ? turns : 1 };
}

/** @returns {Float64Array} */
function valuesOf(field) {
  return Float64Array.from(unpacked(field.levels, 1), level => field.low + (field.high - field.low) * level / 255);
}

const rampStops = [[52, 38, 128], [36, 104, 184], [24, 164, 164], [140, 196, 72], [250, 176, 36], [222, 72, 40]];
const ramp = Array.from({ length: 256 }, (_, level) => {
  const place = level / 255.01 * (rampStops.length - 1);
  const [from, to] = rampStops.slice(Math.floor(place));
  return from.map((channel, c) => Math.round(channel + (to[c] - channel) * (place % 1)));
});

/** An image with a depth for each pixel. Larger depths are nearer. */
class Raster {
  constructor(image) {
    this.image = image;
    this.depths = new Float32Array(image.width * image.height).fill(-Infinity);
  }

  /**
   * `screen` has x, y and the depth of each vertex. `shade(pixel, a, b, c, u, v, w, gap)` gets the
   * corners, their weights, and the distance from the nearest edge in pixels.
   */
  fill(screen, cells, shade) {
    const { width, height } = this.image;
    for (let i = 0; i < cells.length; i += 3) {
      const a = cells[i], b = cells[i + 1], c = cells[i + 2];
      const ax = screen[3 * a], bx = screen[3 * b], cx = screen[3 * c];
      const ay = screen[3 * a + 1], by = screen[3 * b + 1], cy = screen[3 * c + 1];
      const area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay);
      if (area === 0) continue;
      const altitude = (dx, dy) => Math.abs(area) / Math.sqrt(dx * dx + dy * dy);
      const toA = altitude(cx - bx, cy - by), toB = altitude(cx - ax, cy - ay), toC = altitude(bx - ax, by - ay);
      const left = Math.max(0, Math.ceil(Math.min(ax, bx, cx))), right = Math.min(width - 1, Math.max(ax, bx, cx));
      const bottom = Math.min(height - 1, Math.max(ay, by, cy));
      for (let y = Math.max(0, Math.ceil(Math.min(ay, by, cy))); y <= bottom; ++y)
        for (let x = left; x <= right; ++x) {
          const u = ((bx - x) * (cy - y) - (cx - x) * (by - y)) / area;
          const v = ((cx - x) * (ay - y) - (ax - x) * (cy - y)) / area;
          const w = 1 - u - v;
          if (u < -1e-6 || v < -1e-6 || w < -1e-6) continue;
          const depth = u * screen[3 * a + 2] + v * screen[3 * b + 2] + w * screen[3 * c + 2];
          if (depth < this.depths[y * width + x]) continue;
          this.depths[y * width + x] = depth;
          shade(4 * (y * width + x), a, b, c, u, v, w, Math.min(u * toA, v * toB, w * toC));
        }
    }
  }

  /** Whether a point lies behind what was filled. */
  hides(x, y, depth) {
    return depth + 0.01 < this.depths[Math.round(y) * this.image.width + Math.round(x)];
  }
}
