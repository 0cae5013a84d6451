// A graph at its coordinates in metres, with its levels side by side at one scale.
function layoutStage(view, stage) {
  const { nodes } = view.layout, PAD = 46, SIBLING_GAP = 20;
  const levels = [...new Set(nodes.map((node) => node[3]))];
  const range = (axis) => nodes.reduce(([low, high], node) => [Math.min(low, node[axis]), Math.max(high, node[axis])], [Infinity, -Infinity]);
  const [west, east] = range(1), [south, north] = range(2);
  const everLabelled = [view.layout, ...view.frames].flatMap((part) => Object.entries(part.cells ?? {}));
  // A label that only one node has is written beside it; the others get colours too.
  const holders = new Map();
  for (const [name, cell] of everLabelled) cell.labels.forEach((label) => holders.set(label, (holders.get(label) ?? new Set()).add(name)));
  const zoned = [view.layout, ...view.frames].flatMap((part) => Object.keys(part.zones?.labels ?? {}));
  const shared = [...new Set([...[...holders.keys()].filter((label) => holders.get(label).size > 1), ...zoned])].sort();
  const colourOf = (label) => LABEL_COLOURS[shared.indexOf(label) % LABEL_COLOURS.length];
  let points, marker;

  function arrange() {
    const fit = (columns) => {
      const width = (stage.clientWidth - 4) / columns, height = (stage.clientHeight - 4) / Math.ceil(levels.length / columns);
      const scale = Math.min((width - 2 * PAD) / (east - west || 1e-9), (height - 2 * PAD) / (north - south || 1e-9));
      return { columns, width, height, scale: Math.min(Math.max(scale, 1e-9), 1e6) };
    };
    const best = levels.map((_, at) => fit(at + 1)).reduce((one, other) => (other.scale > one.scale ? other : one));
    const corner = (level) => [(levels.indexOf(level) % best.columns) * best.width, Math.floor(levels.indexOf(level) / best.columns) * best.height];
    const taken = new Map();
    points = new Map(nodes.map(([name, x, y, level]) => {
      const [left, top] = corner(level), spot = JSON.stringify([x, y, level]);
      taken.set(spot, (taken.get(spot) ?? -1) + 1); // states that share a place, such as loaded and unloaded
      const down = SIBLING_GAP * taken.get(spot) - (y - (south + north) / 2) * best.scale;
      return [name, { x: left + best.width / 2 + (x - (west + east) / 2) * best.scale, y: top + best.height / 2 + down, level, metres: [x, y] }];
    }));
    return { ...best, corner };
  }

  // Lines keep to the right, so that a lane which is used both ways shows both.
  function line(svg, from, to, stroke, width, offset = 0, arrow = false) {
    const a = points.get(from), b = points.get(to);
    if (!a || !b || a === b) return;
    const length = Math.hypot(b.x - a.x, b.y - a.y) || 1, dx = (b.x - a.x) / length, dy = (b.y - a.y) / length;
    const at = (share) => [a.x + dx * length * share - dy * offset, a.y + dy * length * share + dx * offset];
    const style = { stroke, "stroke-width": width, fill: "none", "stroke-linecap": "round" };
    addShape(svg, "path", { d: `M${at(0)} L${at(1)}`, ...style, ...(a.level === b.level ? {} : { "stroke-dasharray": "2 6" }) });
    if (arrow && length > 18) addShape(svg, "path", { d: `M${at(0.55)} m${-6 * dx - 3 * dy},${-6 * dy + 3 * dx} L${at(0.55)} l${-6 * dx + 3 * dy},${-6 * dy - 3 * dx}`, ...style });
  }

  // Each level has a window of its own, which cuts off what reaches past it.
  function drawZone(svg, boxes, colour, { width, height, scale, corner }, style = {}) {
    const across = (x) => width / 2 + (x - (west + east) / 2) * scale, down = (y) => height / 2 - (y - (south + north) / 2) * scale;
    const outline = ([left, bottom, right, top]) => `M${across(left)},${down(top)} H${across(right)} V${down(bottom)} H${across(left)} Z`;
    for (const level of levels) {
      const [x, y] = corner(level), d = boxes.filter((box) => !box[4] || box[4] === level).map(outline).join(" ");
      if (d) addShape(addShape(svg, "svg", { x, y, width, height }), "path", { d, fill: colour, stroke: colour, opacity: 0.3, ...style });
    }
  }

  function drawCaptions(svg, cells, frame) {
    const boxes = [], onPlan = new Set(frame.steps.map((step) => step.state));
    const wanted = [...cells].filter(([name, cell]) => points.has(name) && (cell.labels.length || nodes.length <= 60));
    for (const [name, cell] of wanted.sort(([a], [b]) => onPlan.has(b) - onPlan.has(a))) {
      const own = cell.labels.filter((label) => !shared.includes(label) && !name.split(",").includes(label));
      const text = shorten([name, ...own].join(" "), 32), { x, y } = points.get(name), half = 3.2 * text.length;
      const top = [y - 9, y + 17].find((at) => boxes.every((box) => Math.abs(box.x - x) > box.half + half || Math.abs(box.y - at) > 11));
      if (top === undefined) continue; // it is still in the node's tooltip
      boxes.push({ x, y: top, half });
      addShape(svg, "text", { x: Math.max(half, Math.min(x, stage.clientWidth - half - 6)), y: top, class: "caption" }, text);
    }
  }

  function showFrame(at, findings) {
    const frame = view.frames[at];
    stage.replaceChildren();
    const arranged = arrange(), { width, height, scale, corner } = arranged;
    const svg = addShape(stage, "svg", { width: stage.clientWidth - 4, height: stage.clientHeight - 4, role: "img", "aria-label": "The graph" });
    for (const level of levels.filter(Boolean)) {
      const [x, y] = corner(level);
      addShape(svg, "rect", { x: x + 4, y: y + 4, width: width - 8, height: height - 8, rx: 6, fill: "#fafbfc", stroke: "#d9dde3" });
      addShape(svg, "text", { x: x + width / 2, y: y + 20, "font-weight": "bold" }, level);
    }
    const { zones } = [view.layout, ...view.frames.slice(0, at + 1)].findLast((part) => part.zones);
    for (const [label, boxes] of Object.entries(zones.labels)) drawZone(svg, boxes, colourOf(label), arranged);
    drawZone(svg, zones.blocked, "#d11f1f", arranged);
    for (const { parts } of obstaclesAt(view, at)) {
      const boxes = parts.map(([corners, level]) => [...corners[0], ...corners[2], level]);
      drawZone(svg, boxes, OBSTACLE, arranged, { class: "obstacle", opacity: 0.8, "stroke-width": 6, "stroke-linejoin": "round" });
    }
    const cells = new Map([view.layout, ...view.frames.slice(0, at + 1)].flatMap((part) => Object.entries(part.cells ?? {})));
    for (const [name, cell] of cells) {
      for (const exit of cell.exits) {
        const isOneWay = !cells.get(exit)?.exits.includes(name);
        if (isOneWay || name < exit) line(svg, name, exit, "#a9b0bb", 1.2, 0, isOneWay);
      }
    }
    const fills = new Map(), reason = reasonOf(view, frame);
    const halo = (name, colour) => points.has(name) && addShape(svg, "circle", { cx: points.get(name).x, cy: points.get(name).y, r: 11, fill: colour });
    reason?.reached.forEach((name) => halo(name, REACHED));
    reason?.cut.forEach((names) => (names.length > 1 ? line(svg, ...names, CUT, 5, 0, true) : halo(names[0], CUT)));
    for (const { name, items } of findings) {
      for (const item of items) {
        if (Array.isArray(item)) line(svg, ...item, FINDING_COLOURS.get(name), 2.6);
        else fills.set(item, FINDING_COLOURS.get(name));
      }
    }
    frame.steps.forEach((step, nth) => {
      const next = frame.steps[stepAfter(frame, nth)], inCycle = partOf(frame, nth) === "cycle";
      if (next) line(svg, step.state, next.state, inCycle ? CYCLE : PREFIX, 2.2, inCycle ? 2.5 : 5.5, true);
    });
    for (const [name, { x, y, metres }] of points) {
      const { blocked, labels } = cells.get(name), common = labels.find((label) => shared.includes(label));
      const fill = blocked ? "#d11f1f" : fills.get(name) ?? (common ? colourOf(common) : labels.length ? "#6b7280" : "#fff");
      const circle = addShape(svg, "circle", { cx: x, cy: y, r: labels.length || blocked ? 5 : 3.5, fill, stroke: "#6b7280" });
      addShape(circle, "title", {}, `${name} (${metresText(metres)}) ${labels.join(", ")}`);
    }
    for (const { x, y } of (frame.at ?? view.layout.at).map((name) => points.get(name)).filter(Boolean)) {
      addShape(svg, "circle", { cx: x, cy: y, r: 8, fill: "none", stroke: "#1f2430", "stroke-width": 2 });
    }
    drawCaptions(svg, cells, frame);
    const metres = roundLength(100 / scale), bottom = stage.clientHeight - 18;
    addShape(svg, "path", { d: `M16,${bottom - 4} v4 h${metres * scale} v-4`, fill: "none", stroke: "#1f2430" });
    addShape(svg, "text", { x: 16 + (metres * scale) / 2, y: bottom - 5, class: "caption" }, `${metres} m`);
    marker = addShape(svg, "circle", { r: 0, fill: "#ffd84d", stroke: "#1f2430", "stroke-width": 1.5, class: "now" });
    const blocked = zones.blocked.length || [...cells.values()].some((cell) => cell.blocked) ? [["#d11f1f", "blocked"]] : [];
    return [...shared.map((label) => [colourOf(label), label]), ...blocked, ...obstacleKey(view)];
  }

  function showStep(frame, at) {
    const point = points.get(frame.steps[at].state);
    fill(marker, marker.parentNode, point ? { cx: point.x, cy: point.y, r: 6 } : { r: 0 });
  }

  return { showFrame, showStep };
}
