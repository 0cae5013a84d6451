// A grid on a canvas: walls, labels, blocked cells, the plan and the robot. A map's picture lies behind the canvas.
const LABEL_COLOURS = ["#f2b134", "#58b368", "#8ec9f0", "#b79ae0", "#f08a6c", "#6cc9bd", "#c9c05a", "#e59bc4"];
const TRACK = "#d5d9e0", NOW = "#ffd84d";

function gridStage(view, stage) {
  const { rows, width, height, picture, frame: world } = view.grid, areas = Object.entries(view.grid.areas ?? {});
  const everLabelled = [view.grid, ...view.frames].flatMap((part) => Object.values(part.cells ?? {}));
  const labels = [...new Set([...everLabelled.flatMap((cell) => cell.labels), ...areas.map(([label]) => label)])].sort();
  const colourOf = (label) => LABEL_COLOURS[labels.indexOf(label) % LABEL_COLOURS.length];
  const cellOf = (name) => (/^\d+,\d+$/.test(name) ? name.split(",").map(Number) : null);
  let pen, size, background;

  function paint(name, colour, inset = 0) {
    const cell = cellOf(name), grow = Math.max(0, 4 - size) * (inset < 0);
    const by = Math.max(inset, 0) - grow;
    pen.fillStyle = colour;
    if (cell) pen.fillRect(cell[0] * size + by, cell[1] * size + by, size - 2 * by, size - 2 * by);
  }

  // Lines keep to the right, so that a corridor which is used both ways shows both.
  function line(from, to, colour, thickness, offset = 0) {
    const a = cellOf(from), b = cellOf(to);
    if (!a || !b) return;
    const length = Math.hypot(b[0] - a[0], b[1] - a[1]) || 1;
    const dx = (b[0] - a[0]) / length, dy = (b[1] - a[1]) / length;
    const point = (cell) => [(cell[0] + 0.5 - dy * offset) * size, (cell[1] + 0.5 + dx * offset) * size];
    Object.assign(pen, { strokeStyle: colour, lineWidth: Math.max(picture ? 2.5 : 1.5, size * thickness), lineCap: "round" });
    pen.beginPath();
    pen.moveTo(...point(a));
    pen.lineTo(...point(b));
    pen.stroke();
  }

  const lines = (names, ...style) => names.slice(1).forEach((name, nth) => line(names[nth], name, ...style));

  function cross(name) {
    const [x, y] = cellOf(name);
    paint(name, "#d11f1f", -1);
    if (size < 10) return;
    Object.assign(pen, { strokeStyle: "#fff", lineWidth: size / 12 });
    pen.stroke(new Path2D(`M${(x + 0.3) * size},${(y + 0.3) * size} l${0.4 * size},${0.4 * size} m0,${-0.4 * size} l${-0.4 * size},${0.4 * size}`));
  }

  // The points are in cells from the top left corner.
  function polyline(points, colour, width) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineCap: "round", lineJoin: "round" });
    pen.beginPath();
    points.forEach(([x, y]) => pen.lineTo(x * size, y * size));
    pen.stroke();
  }

  function bar(from, to) {
    const [x, y] = cellOf(from), [u, v] = cellOf(to), thick = Math.max(2, size / 8);
    pen.fillStyle = "#d11f1f";
    if (u !== x) pen.fillRect(Math.max(x, u) * size - thick * (u > x), y * size, thick, size);
    if (v !== y) pen.fillRect(x * size, Math.max(y, v) * size - thick * (v > y), size, thick);
  }

  function dot(name, colour, radius) {
    const cell = cellOf(name);
    if (!cell) return;
    Object.assign(pen, { fillStyle: colour, strokeStyle: "#1f2430", lineWidth: 1.5 });
    pen.beginPath();
    pen.arc((cell[0] + 0.5) * size, (cell[1] + 0.5) * size, Math.max(4, size * radius), 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
  }

  function describe(x, y) {
    if (!world) return `${x},${y}`;
    const right = (x + 0.5) * world.resolution, up = (height - y - 0.5) * world.resolution;
    const cos = Math.cos(world.yaw), sin = Math.sin(world.yaw);
    return `${x},${y}  ${metresText([world.x + right * cos - up * sin, world.y + right * sin + up * cos])}`;
  }

  function drawWalls(gap) {
    pen.fillStyle = "#e6e9ee";
    pen.fillRect(0, 0, width * size, height * size);
    rows.forEach((row, y) => [...row].forEach((cell, x) => {
      const by = cell === "." ? gap : 0;
      pen.fillStyle = cell === "." ? "#fafbfc" : "#3d4452";
      pen.fillRect(x * size + by, y * size + by, size - 2 * by, size - 2 * by);
    }));
  }

  function write(text, x, y) {
    Object.assign(pen, { font: "12px system-ui, sans-serif", fillStyle: "#1f2430", strokeStyle: "#fff", lineWidth: 3, lineJoin: "round" });
    const at = [Math.max(2, Math.min(x, width * size - pen.measureText(text).width - 2)), Math.max(12, y)];
    pen.strokeText(text, ...at);
    pen.fillText(text, ...at);
  }

  const pixelsOf = (runs) => runs.reduce((cells, [, first, end]) => cells + end - first, 0) * size * size;

  // The map shows through an area, and one too small to see gets a disc and its name.
  function drawArea([label, runs]) {
    const shape = new Path2D();
    runs.forEach(([y, first, end]) => shape.rect(first * size, y * size, (end - first) * size, size));
    const isSmall = pixelsOf(runs) < 40;
    Object.assign(pen, { fillStyle: colourOf(label), globalAlpha: isSmall ? 1 : 0.6 });
    if (isSmall) runs.forEach(([y, first, end]) => shape.roundRect(((first + end) / 2) * size - 7, (y + 0.5) * size - 7, 14, 14, 7));
    pen.fill(shape);
    pen.globalAlpha = 1;
  }

  function nameArea([label, runs]) {
    if (pixelsOf(runs) < 400 && runs.length) write(label, runs[0][2] * size + 9, runs[0][0] * size - 5);
  }

  // A stroke as wide as the robot shows the radius round it.
  function drawObstacle({ radius, parts }) {
    const shape = new Path2D(parts.map(([corners]) => `M${corners.map(([x, y]) => [x * size, y * size]).join("L")}Z`).join(""));
    Object.assign(pen, { fillStyle: OBSTACLE, strokeStyle: OBSTACLE, lineWidth: Math.max(2 * radius * size, 4), lineJoin: "round", globalAlpha: 0.25 });
    pen.stroke(shape);
    pen.globalAlpha = 1;
    pen.fill(shape);
  }

  function nameObstacle({ name, parts: [[corners]] }) {
    const [right, top] = [Math.max(...corners.map(([x]) => x)), Math.min(...corners.map(([, y]) => y))];
    write(name, right * size + 3, top * size - 3);
  }

  function drawReached(runs) {
    const shape = new Path2D();
    runs.forEach(([y, first, end]) => shape.rect(first * size, y * size, (end - first) * size, size));
    Object.assign(pen, { fillStyle: REACHED, globalAlpha: 0.7 });
    pen.fill(shape);
    pen.globalAlpha = 1;
  }

  // A halo, beneath the mark of a blocked cell or a closed move, that shows at any scale.
  function drawCut(names) {
    const cells = names.map(cellOf), radius = Math.max(7, size * (names.length > 1 ? 0.45 : 0.85));
    if (!cells.every(Boolean)) return;
    pen.fillStyle = CUT;
    pen.beginPath();
    pen.arc(...[0, 1].map((axis) => ((cells[0][axis] + cells.at(-1)[axis] + 1) / 2) * size), radius, 0, 2 * Math.PI);
    pen.fill();
  }

  function drawScale() {
    const metres = roundLength((Math.min(120, (width * size) / 3) / size) * world.resolution), bottom = height * size - 10;
    const length = (metres / world.resolution) * size;
    pen.fillStyle = "#fff";
    pen.fillRect(9, bottom - 1, length + 2, 5);
    pen.fillStyle = "#1f2430";
    pen.fillRect(10, bottom, length, 3);
    write(`${metres} m`, 10, bottom - 5);
  }

  function showFrame(at, findings) {
    const frame = view.frames[at];
    stage.replaceChildren();
    const fit = Math.min(48, (stage.clientWidth - 24) / width, (stage.clientHeight - 24) / height);
    size = picture && fit < 4 ? Math.max(fit, 100 / Math.max(width, height)) : Math.max(1, Math.floor(fit));
    const canvas = add(stage, "canvas", { width: Math.ceil(width * size), height: Math.ceil(height * size), role: "img", "aria-label": "The grid" });
    canvas.onmousemove = (event) => (canvas.title = describe(Math.floor(event.offsetX / size), Math.floor(event.offsetY / size)));
    pen = canvas.getContext("2d");
    const gap = size >= 10 ? 0.5 : 0;
    if (picture) {
      const [across, down] = view.grid.extent.map((cells) => cells * size);
      canvas.style.background = `url(${picture}) 0 0 / ${across}px ${down}px no-repeat`;
      Object.assign(canvas.style, { imageRendering: size >= 2 ? "pixelated" : "auto", outline: "1px solid #d9dde3" });
    } else drawWalls(gap);
    const cells = Object.entries(Object.assign({}, view.grid.cells, ...view.frames.slice(0, at + 1).map((each) => each.cells)));
    for (const { name, items } of findings) {
      for (const item of items) if (!Array.isArray(item)) paint(item, FINDING_COLOURS.get(name), items.length < 200 ? -1 : gap);
    }
    const reason = reasonOf(view, frame);
    areas.forEach(drawArea);
    if (picture || !findings.length) cells.forEach(([name]) => paint(name, "#fafbfc", gap));
    if (reason) drawReached(reason.reached), areas.forEach(drawArea), reason.cut.forEach(drawCut);
    for (const [name, cell] of cells) {
      cell.labels.forEach((label, nth) => paint(name, colourOf(label), nth || findings.length ? size * 0.15 * (nth + 1) : -1));
      cell.cut.forEach((other) => bar(name, other));
    }
    for (const { name, items } of findings) {
      for (const item of items) if (Array.isArray(item)) line(...item, FINDING_COLOURS.get(name), 0.1);
    }
    view.frames.slice(1, at + 1).forEach((each, nth) => {
      const before = view.frames[nth];
      if (each.drives && each.step === before.step + 1) line(before.at[0], each.at[0], TRACK, 0.5);
    });
    for (const [name, cell] of cells) if (cell.blocked) cross(name);
    obstaclesAt(view, at).forEach(drawObstacle);
    frame.steps.forEach((step, nth) => {
      const next = frame.steps[stepAfter(frame, nth)];
      const names = step.corners ?? (next ? [step.state, next.state] : []);
      lines(names, partOf(frame, nth) === "cycle" ? CYCLE : PREFIX, 0.13, 0.13);
    });
    if (frame.route) polyline(frame.route, ROUTE, 4);
    (frame.at ?? view.grid.at).forEach((name) => dot(name, "#fff", 0.22));
    areas.forEach(nameArea);
    obstaclesAt(view, at).forEach(nameObstacle);
    if (world) drawScale();
    background = pen.getImageData(0, 0, canvas.width, canvas.height);
    const blocked = cells.some(([, cell]) => cell.blocked || cell.cut.length) ? [["#d11f1f", "blocked"]] : [];
    const route = view.frames.some((each) => each.route) ? [[ROUTE, "route"]] : [];
    return [...route, ...labels.map((label) => [colourOf(label), label]), ...blocked, ...obstacleKey(view), ...(view.frames.some((each) => each.drives) ? [[TRACK, "driven"]] : []), ...(view.grid.key ?? [])];
  }

  function showStep(frame, at) {
    pen.putImageData(background, 0, 0);
    const { state, corners } = frame.steps[at];
    pen.globalCompositeOperation = "destination-over";
    if (corners) polyline(corners.map(cellOf).map(([x, y]) => [x + 0.5, y + 0.5]), "#ffe9a8", 11);
    pen.globalCompositeOperation = "source-over";
    dot(state, NOW, 0.32);
  }

  return { showFrame, showStep };
}
