// The front over time. In a plane it lies over its mesh; in space it can be turned.

class Viewer {
  /** `fadedSide` is the side of the front on which fields that name no domain mean nothing, if any.
   * The user's `ownFields` are shown first. */
  constructor(album, frameCount, fadedSide, ownFields, isArrival) {
    this.album = album;
    this.layOut();

    // Arrival times have one mesh, for all their isochrones.
    const [first] = album.scenes;
    this.lasting = isArrival ? first : {};
    this.scenes = album.scenes.filter(scene => "front" in scene);
    if (this.scenes.length === 0) this.scenes = [first];
    this.frameCount = frameCount;
    this.fadedSide = fadedSide;
    this.ownFields = ownFields;
    this.listFields();
    this.connectControls();
    this.connectPointer();
    new ResizeObserver(() => this.draw()).observe(byId("stage"));
    this.draw();
  }

  /** A body of revolution is shown as its section, or in space. */
  layOut() {
    this.revolves = byId("revolved").checked;
    const swept = ({ lower, upper }) => ({ lower: [-upper[0], lower[1], -upper[0]], upper: [upper[0], upper[1], upper[0]] });
    this.box = Viewer.boxAround(this.revolves ? this.album.geometries.map(swept) : this.album.geometries);
    this.isPlane = this.box.sides[2] < 1e-6;
    this.shapes = new Map();
    this.resetView();
  }

  static boxAround(geometries) {
    const lower = [0, 1, 2].map(d => Math.min(...geometries.map(geometry => geometry.lower[d])));
    const sides = [0, 1, 2].map(d => Math.max(...geometries.map(geometry => geometry.upper[d])) - lower[d]);
    const diagonal = Math.hypot(...sides) || 1;
    return { centre: lower.map((x, d) => x + sides[d] / 2), diagonal, sides: sides.map(side => side / diagonal) };
  }

  resetView() {
    const [yaw, pitch] = this.isPlane ? [0, 0] : this.revolves ? [0, -0.35] : [-0.6, 1.1];
    this.view = { yaw, pitch, zoom: 1, shift: [0, 0] };
  }

  /** Each field keeps one range over all frames. */
  listFields() {
    const fields = new Map();
    for (const part of ["front", "mesh"])
      for (const scene of this.album.scenes)
        for (const [name, { low, high }] of Object.entries(scene[part]?.fields ?? {})) {
          const label = part === "mesh" ? `${name} (mesh)` : name;
          const known = fields.get(label) ?? { low, high };
          if (name !== "phi")
            fields.set(label, { part, name, label, low: Math.min(low, known.low), high: Math.max(high, known.high) });
        }
    const isOwn = field => field.name === "G" || this.ownFields.includes(field.name);
    const isFirst = field => field.part === "mesh" ? this.isPlane : !fields.has(`${field.name} (mesh)`) || !this.isPlane;
    const rank = field => isOwn(field) && isFirst(field) ? 0 : field.part === "mesh" ? 1 : field.name === "speed" ? 2 : 3;
    this.fields = [...fields.values()].sort((a, b) => rank(a) - rank(b));
    byId("colour").append(...[...this.fields.map(field => field.label), "plain"].map(text => element("option", text)));
    byId("ramp").style.background = `linear-gradient(to right, ${rampStops.map(stop => `rgb(${stop})`)})`;
  }

  connectControls() {
    const slider = byId("slider");
    slider.max = this.scenes.length - 1;
    slider.value = slider.max;
    byId("edges").checked = this.isPlane && !this.lasting.mesh;
    for (const id of ["slider", "colour", "edges"]) byId(id).oninput = () => this.draw();
    byId("revolved").oninput = () => {
      this.layOut();
      byId("edges").checked = false;
      byId("colour").selectedIndex = this.fields.findIndex(field => field.part === "front");
      this.draw();
    };

    let timer = null;
    const advance = () => {
      slider.value = (slider.valueAsNumber + 1) % this.scenes.length;
      this.draw();
      timer = setTimeout(advance, Math.min(400, Math.max(30, 5000 / this.scenes.length)));
    };
    byId("play").disabled = this.scenes.length < 2;
    byId("play").onclick = () => {
      byId("play").textContent = timer ? "Play" : "Pause";
      if (timer) timer = clearTimeout(timer);
      else advance();
    };
  }

  connectPointer() {
    const canvas = byId("picture");
    canvas.onpointerdown = event => canvas.setPointerCapture(event.pointerId);
    canvas.onpointermove = event => {
      if (event.buttons === 0) return;
      if (this.isPlane || event.shiftKey) {
        this.view.shift[0] += event.movementX;
        this.view.shift[1] += event.movementY;
      } else {
        this.view.yaw += event.movementX / 150;
        this.view.pitch -= event.movementY / 150;
      }
      this.draw();
    };
    canvas.onwheel = event => {
      event.preventDefault();
      const factor = event.deltaY < 0 ? 1.2 : 1 / 1.2;
      const fixed = [event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2];
      this.view.zoom *= factor;
      this.view.shift = this.view.shift.map((shift, d) => fixed[d] + factor * (shift - fixed[d]));
      this.draw();
    };
    canvas.ondblclick = () => {
      this.resetView();
      this.draw();
    };
  }

  shape(drawing) {
    const geometry = this.album.geometries[drawing.geometry];
    if (!this.shapes.has(drawing.geometry))
      this.shapes.set(drawing.geometry, shapeOf(geometry, this.box, this.revolves && geometry.corners === 2));
    return this.shapes.get(drawing.geometry);
  }

  /** Into the view's axes: right, up, and towards the eye. */
  turned(vectors) {
    const [cy, sy, cp, sp] = [this.view.yaw, this.view.pitch].flatMap(angle => [Math.cos(angle), Math.sin(angle)]);
    const result = new Float32Array(vectors.length);
    for (let p = 0; p < vectors.length; p += 3) {
      const away = sy * vectors[p] + cy * vectors[p + 1];
      result[p] = cy * vectors[p] - sy * vectors[p + 1];
      result[p + 1] = cp * away + sp * vectors[p + 2];
      result[p + 2] = cp * vectors[p + 2] - sp * away;
    }
    return result;
  }

  onScreen(points) {
    const { width, height } = this.raster.image;
    const [across, up] = this.isPlane ? this.box.sides : [0.95, 0.95];
    const [sideways, upright] = [110, 70].map(margin => margin * this.density);  // For the axes.
    const scale = this.view.zoom * Math.max(1, Math.min((width - sideways) / across, (height - upright) / up));
    const screen = this.turned(points);
    for (let p = 0; p < screen.length; p += 3) {
      screen[p] = width / 2 + this.density * this.view.shift[0] + scale * screen[p];
      screen[p + 1] = height / 2 + this.density * this.view.shift[1] - scale * screen[p + 1];
    }
    return screen;
  }

  /** Places on the ramp, if the chosen field belongs to this drawing. */
  levels(drawing, part) {
    const field = this.fields[byId("colour").selectedIndex];
    if (field?.part !== part || !drawing.fields[field.name]) return null;
    const range = field.high - field.low;
    const isConstant = range <= 1e-9 * Math.abs(field.high);
    const levels = valuesOf(drawing.fields[field.name]).map(value => isConstant ? 64 : 255 * (value - field.low) / range);
    const { copies } = this.shape(drawing);
    return Float64Array.from({ length: copies * levels.length }, (_, v) => levels[Math.floor(v / copies)]);
  }

  fillTriangles(drawing, part) {
    const shape = this.shape(drawing);
    const pixels = this.raster.image.data;
    const levels = this.levels(drawing, part);
    const phi = drawing.fields.phi && valuesOf(drawing.fields.phi);
    const normals = this.turned(shape.normals);
    // Light would falsify the colours of a field, so only the rim is darkened to show the shape.
    const lightAt = v => levels ? Math.min(1, 0.45 + 2.2 * Math.abs(normals[3 * v + 2])) :
      0.35 + 0.75 * Math.abs(-0.3 * normals[3 * v] + 0.45 * normals[3 * v + 1] + 0.84 * normals[3 * v + 2]);
    const lights = Float32Array.from({ length: normals.length / 3 }, (_, v) => this.isPlane || phi ? 1 : lightAt(v));
    const { name } = this.fields[byId("colour").selectedIndex] ?? {};
    const side = drawing.fields[name]?.side;
    const fadedSide = side === undefined ? this.fadedSide : { inside: "outside", outside: "inside" }[side];
    const edgeStrength = byId("edges").checked ? 0.3 : 0;
    const [inside, outside, solid] = [[203, 223, 243], [250, 251, 253], [110, 160, 210]];
    this.raster.fill(this.onScreen(shape.points), shape.cells, (pixel, a, b, c, u, v, w, gap) => {
      const isInside = phi && u * phi[a] + v * phi[b] + w * phi[c] < 0;
      const plain = this.isPlane ? (isInside ? inside : outside) : solid;
      const isFaded = levels && phi && fadedSide === (isInside ? "inside" : "outside");
      const colour = levels && !isFaded ? ramp[Math.round(u * levels[a] + v * levels[b] + w * levels[c])] ?? plain : plain;
      const light = (u * lights[a] + v * lights[b] + w * lights[c]) * (1 - edgeStrength * Math.max(0, 1 - gap));
      for (let k = 0; k < 3; ++k) pixels[pixel + k] = light * colour[k];
      pixels[pixel + 3] = isFaded ? 110 : 255;
    });
  }

  strokeSegments(context, drawing, part, plainColour, width) {
    const { points, cells } = this.shape(drawing);
    const screen = this.onScreen(points);
    const levels = this.levels(drawing, part);
    const paths = new Map();
    for (let c = 0; c < cells.length; c += 2) {
      const [a, b] = [cells[c], cells[c + 1]];
      if (this.raster.hides(screen[3 * a], screen[3 * a + 1], screen[3 * a + 2])) continue;
      const colour = levels ? `rgb(${ramp[Math.round((levels[a] + levels[b]) / 2)]})` : plainColour;
      if (!paths.has(colour)) paths.set(colour, new Path2D());
      paths.get(colour).moveTo(screen[3 * a], screen[3 * a + 1]);
      paths.get(colour).lineTo(screen[3 * b], screen[3 * b + 1]);
    }
    context.lineCap = "round";
    context.lineWidth = this.density * (levels ? 2 * width : width);
    for (const [colour, path] of paths) {
      context.strokeStyle = colour;
      context.stroke(path);
    }
  }

  draw() {
    const canvas = byId("picture");
    this.density = Math.min(2, Math.max(1.5, devicePixelRatio));
    canvas.width = Math.max(1, this.density * canvas.clientWidth);
    canvas.height = Math.max(1, this.density * canvas.clientHeight);
    const context = canvas.getContext("2d");
    this.raster = new Raster(context.createImageData(canvas.width, canvas.height));

    const scene = { ...this.lasting, ...this.scenes[byId("slider").valueAsNumber] };
    const isSurface = scene.front && this.shape(scene.front).corners === 3;
    // In space, a slice through the mesh and the front would hide each other.
    const isSliced = !this.isPlane && scene.mesh?.fields.phi && this.fields[byId("colour").selectedIndex]?.part === "mesh";
    if (scene.mesh && (isSliced || this.isPlane || !scene.mesh.fields.phi)) this.fillTriangles(scene.mesh, "mesh");
    if (isSurface && !isSliced) this.fillTriangles(scene.front, "front");
    context.putImageData(this.raster.image, 0, 0);
    if (scene.front && !isSurface) this.strokeSegments(context, scene.front, "front", "#1c2733", 1.6);
    if (scene.paths) this.strokeSegments(context, scene.paths, "paths", "white", 2);
    drawAxes(context, this.box, this.isPlane ? 2 : 3, points => this.onScreen(points), this.density);
    this.describe(scene, isSliced);
  }

  describe(scene, isSliced) {
    const field = this.fields[byId("colour").selectedIndex];
    byId("legend").hidden = !field;
    byId("low").textContent = shortNumber(field?.low, 3);
    byId("high").textContent = shortNumber(field?.high, 3);
    byId("time").textContent = `t = ${shortNumber(scene.time, 4)}`;
    byId("hint").textContent = [
      this.scenes.length < this.frameCount && `${this.scenes.length} of ${this.frameCount} frames`,
      isSliced && (this.revolves ? "the section" : "a slice across the middle of y"),
      scene.front === null && "no front is left",
      this.isPlane && !scene.mesh && "this frame's mesh is left out",
      [scene.front, scene.mesh].some(drawing => this.album.geometries[drawing?.geometry]?.isThinned) && "thinned",
      `drag to ${this.isPlane ? "move" : "turn"}, scroll to zoom, double-click to reset`,
    ].filter(Boolean).join(" · ");
  }
}
