// A grid on a canvas: walls, labels, blocked cells, the plan and the robot.
const LABEL_COLOURS = ["#f2b134", "#58b368", "#8ec9f0", "#b79ae0", "#f08a6c", "#6cc9bd", "#c9c05a", "#e59bc4"];

function gridStage(view, stage) {
  const { rows } = view.grid, width = rows[0].length, height = rows.length;
  const everLabelled = [view.grid, ...view.frames].flatMap((part) => Object.values(part.cells ?? {}));
  const labels = [...new Set(everLabelled.flatMap((cell) => cell.labels))].sort();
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
    Object.assign(pen, { strokeStyle: colour, lineWidth: Math.max(1.5, size * thickness), lineCap: "round" });
    pen.beginPath();
    pen.moveTo(...point(a));
    pen.lineTo(...point(b));
    pen.stroke();
  }

  function cross(name) {
    const [x, y] = cellOf(name);
    paint(name, "#d11f1f", -1);
    if (size < 10) return;
    Object.assign(pen, { strokeStyle: "#fff", lineWidth: size / 12 });
    pen.stroke(new Path2D(`M${(x + 0.3) * size},${(y + 0.3) * size} l${0.4 * size},${0.4 * size} m0,${-0.4 * size} l${-0.4 * size},${0.4 * size}`));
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

  function showFrame(at, findings) {
    const frame = view.frames[at];
    stage.replaceChildren();
    size = Math.max(1, Math.min(48, Math.floor(Math.min((stage.clientWidth - 24) / width, (stage.clientHeight - 24) / height))));
    const canvas = add(stage, "canvas", { width: width * size, height: height * size, role: "img", "aria-label": "The grid" });
    canvas.onmousemove = (event) => (canvas.title = `${Math.floor(event.offsetX / size)},${Math.floor(event.offsetY / size)}`);
    pen = canvas.getContext("2d");
    const gap = size >= 10 ? 0.5 : 0;
    pen.fillStyle = "#e6e9ee";
    pen.fillRect(0, 0, canvas.width, canvas.height);
    rows.forEach((row, y) => [...row].forEach((cell, x) => {
      const by = cell === "." ? gap : 0;
      pen.fillStyle = cell === "." ? "#fafbfc" : "#3d4452";
      pen.fillRect(x * size + by, y * size + by, size - 2 * by, size - 2 * by);
    }));
    const cells = Object.entries(Object.assign({}, view.grid.cells, ...view.frames.slice(0, at + 1).map((each) => each.cells)));
    for (const [name] of cells) paint(name, "#fafbfc", gap);
    for (const { name, items } of findings) {
      for (const item of items) if (!Array.isArray(item)) paint(item, FINDING_COLOURS.get(name), items.length < 200 ? -1 : gap);
    }
    for (const [name, cell] of cells) {
      cell.labels.forEach((label, nth) => paint(name, colourOf(label), nth || findings.length ? size * 0.15 * (nth + 1) : -1));
      if (cell.blocked) cross(name);
      cell.cut.forEach((other) => bar(name, other));
    }
    for (const { name, items } of findings) {
      for (const item of items) if (Array.isArray(item)) line(...item, FINDING_COLOURS.get(name), 0.1);
    }
    frame.steps.forEach((step, nth) => {
      const next = frame.steps[stepAfter(frame, nth)];
      if (next) line(step.state, next.state, partOf(frame, nth) === "cycle" ? CYCLE : PREFIX, 0.13, 0.13);
    });
    (frame.at ?? view.grid.at).forEach((name) => dot(name, "#fff", 0.22));
    background = pen.getImageData(0, 0, canvas.width, canvas.height);
    const blocked = cells.some(([, cell]) => cell.blocked || cell.cut.length) ? [["#d11f1f", "blocked"]] : [];
    return [...labels.map((label) => [colourOf(label), label]), ...blocked];
  }

  function showStep(frame, at) {
    pen.putImageData(background, 0, 0);
    dot(frame.steps[at].state, "#ffd84d", 0.32);
  }

  return { showFrame, showStep };
}
