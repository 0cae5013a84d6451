// An automaton in columns by distance from the start. One layout serves all frames, so states stay put.
const LETTER_WIDTH = 7.3, ROW = 130, MARGIN = 80, LABEL_LETTERS = 16;
const shorten = (text, most) => (text.length > most ? text.slice(0, most - 1) + "…" : text);

function layOut(scenes) {
  const boxes = new Map(), onward = new Map();
  for (const scene of scenes) {
    for (const node of scene.nodes) {
      const letters = Math.max(shorten(node.name, 24).length, 0.88 * shorten(node.note, 26).length);
      const width = Math.max(36, 20 + LETTER_WIDTH * letters, boxes.get(node.name)?.width ?? 0);
      boxes.set(node.name, { width, height: node.note ? 42 : 32 });
      if (!onward.has(node.name)) onward.set(node.name, new Map());
    }
    for (const edge of scene.edges) onward.get(edge.from).set(edge.to, Math.min(edge.label.length, LABEL_LETTERS));
  }
  const columns = [], depths = new Map();
  const initial = scenes[0].nodes.filter((node) => node.flags.includes("initial")).map((node) => node.name);
  for (const roots of [initial, ...[...boxes.keys()].map((name) => [name])]) {
    const queue = roots.filter((name) => !depths.has(name));
    queue.forEach((name) => depths.set(name, 0));
    for (const name of queue) {
      (columns[depths.get(name)] ??= []).push(name);
      for (const next of onward.get(name).keys()) {
        if (!depths.has(next)) depths.set(next, depths.get(name) + 1), queue.push(next);
      }
    }
  }
  const height = ROW * Math.max(1, ...columns.map((column) => column.length)) + 2 * MARGIN;
  let left = MARGIN;
  for (const column of columns) {
    const width = Math.max(...column.map((name) => boxes.get(name).width));
    column.forEach((name, row) => {
      Object.assign(boxes.get(name), { x: left + width / 2, y: height / 2 + ROW * (row - (column.length - 1) / 2) });
    });
    left += width + 50 + 6 * Math.max(0, ...column.flatMap((name) => [...onward.get(name).values()]));
  }
  return { boxes, depths, width: left + MARGIN / 2, height };
}

function borderTowards(box, x, y) {
  const dx = x - box.x, dy = y - box.y;
  const scale = Math.min((box.width / 2 + 3) / Math.abs(dx), (box.height / 2 + 3) / Math.abs(dy));
  return `${box.x + dx * scale},${box.y + dy * scale}`;
}

function route(from, to, isStraight) {
  if (from === to) {
    const top = from.y - from.height / 2, x = from.x;
    return { d: `M${x - 8},${top} C${x - 26},${top - 32} ${x + 26},${top - 32} ${x + 8},${top - 2}`, x, y: top - 28 };
  }
  const dx = to.x - from.x, dy = to.y - from.y, length = Math.hypot(dx, dy);
  const bend = isStraight ? 0 : Math.min(30 + length * 0.3, 3 * MARGIN);
  const x = (from.x + to.x) / 2 + (dy / length) * bend, y = (from.y + to.y) / 2 - (dx / length) * bend;
  const d = `M${borderTowards(from, x, y)} Q${x},${y} ${borderTowards(to, x, y)}`;
  return { d, x: (from.x + to.x + 2 * x) / 4, y: (from.y + to.y + 2 * y) / 4 - 4 };
}

function graphStage(view, stage) {
  const layout = layOut(view.frames.map((frame) => frame.scene));
  let nodes, edges;

  function drawEdges(svg, scene) {
    const labels = new Map();
    for (const edge of scene.edges) {
      const key = pairKey(edge.from, edge.to);
      labels.set(key, [...(labels.get(key) ?? []), edge.label]);
    }
    for (const [key, texts] of labels) {
      const [from, to] = JSON.parse(key), text = texts.filter(Boolean).join(" ; ");
      const isStraight = layout.depths.get(to) === layout.depths.get(from) + 1 && !labels.has(pairKey(to, from));
      const { d, x, y } = route(layout.boxes.get(from), layout.boxes.get(to), isStraight);
      const group = addShape(svg, "g", { class: "edge" });
      addShape(group, "title", {}, text);
      addShape(group, "path", { d, "marker-end": "url(#arrow)" });
      const lines = shorten(text, 3 * LABEL_LETTERS).match(new RegExp(`\\S.{0,${LABEL_LETTERS - 1}}(?=\\s|$)|\\S+`, "g")) ?? [];
      lines.forEach((line, at) => addShape(group, "text", { x, y: y - 11 * (lines.length - 1 - at) }, line));
      edges.set(key, group);
    }
  }

  function drawNode(svg, node) {
    const { x, y, width, height } = layout.boxes.get(node.name);
    const group = addShape(svg, "g", { class: ["node", ...node.flags].join(" ") });
    const frame = (by) => ({ x: x - width / 2 + by, y: y - height / 2 + by, width: width - 2 * by, height: height - 2 * by, rx: 15 - by });
    addShape(group, "title", {}, `${node.name} ${node.note}`);
    addShape(group, "rect", frame(0));
    if (node.flags.includes("accepting")) addShape(group, "rect", { ...frame(4), class: "ring" });
    if (node.flags.includes("initial")) {
      addShape(group, "path", { d: `M${x - width / 2 - 28},${y} h25`, stroke: "#6b7280", "marker-end": "url(#arrow)" });
    }
    addShape(group, "text", { x, y: y + (node.note ? -2 : 4) }, shorten(node.name, 24));
    addShape(group, "text", { x, y: y + 12, class: "note" }, shorten(node.note, 26));
    nodes.set(node.name, group);
  }

  function showFrame(at, findings) {
    const frame = view.frames[at];
    nodes = new Map(), edges = new Map();
    stage.replaceChildren();
    const scale = Math.max(0.7, Math.min(1.25, (stage.clientWidth - 4) / layout.width, (stage.clientHeight - 4) / layout.height));
    const size = { width: layout.width * scale, height: layout.height * scale };
    const svg = addShape(stage, "svg", { ...size, viewBox: `0 0 ${layout.width} ${layout.height}` });
    const arrow = { id: "arrow", markerUnits: "userSpaceOnUse", markerWidth: 11, markerHeight: 10, refX: 9, refY: 5, orient: "auto" };
    addShape(addShape(svg, "marker", arrow), "path", { d: "M0,0 L11,5 L0,10 z", fill: "#6b7280" });
    drawEdges(svg, frame.scene);
    frame.scene.nodes.forEach((node) => drawNode(svg, node));
    frame.steps.forEach((_, step) => shapesOf(frame, step).forEach((shape) => shape.classList.add(partOf(frame, step))));
    const reason = reasonOf(view, frame);
    reason?.reached.forEach((name) => nodes.get(name)?.children[1].style.setProperty("fill", REACHED));
    for (const [from, to] of reason?.cut ?? []) {
      if (to === undefined) nodes.get(from)?.children[1].style.setProperty("fill", CUT);
      else if (nodes.has(from) && nodes.has(to)) {
        const { d } = route(layout.boxes.get(from), layout.boxes.get(to), false);
        addShape(svg, "path", { d, fill: "none", stroke: CUT, "stroke-width": 3, "stroke-dasharray": "6 4", "marker-end": "url(#arrow)" });
      }
    }
    for (const { name, items } of findings) {
      for (const item of items) {
        const [shape, style] = Array.isArray(item) ? [edges.get(pairKey(...item)), "stroke"] : [nodes.get(item), "fill"];
        shape?.children[1].style.setProperty(style, FINDING_COLOURS.get(name));
        if (style === "stroke") shape?.children[1].style.setProperty("stroke-width", 2.6);
      }
    }
    return frame.scene.hidden ? [[null, `${frame.scene.hidden.toLocaleString("en")} more states are not shown`]] : [];
  }

  function shapesOf(frame, at) {
    const here = frame.steps[at].state, there = frame.steps[stepAfter(frame, at)]?.state;
    return [nodes.get(here), edges.get(pairKey(here, there))].filter(Boolean);
  }

  function showStep(frame, at) {
    stage.querySelectorAll(".now").forEach((shape) => shape.classList.remove("now"));
    const shapes = shapesOf(frame, at);
    shapes.forEach((shape) => shape.classList.add("now"));
    if (shapes.length) reveal(stage, shapes[0]);
  }

  return { showFrame, showStep };
}
