// A message sequence chart of a Promela run: a lane for each process, and an arrow from each send to its receive.
const CHART_ROW = 26, NARROWEST_LANE = 104, WIDEST_LANE = 220, LETTER = 6.7, GUTTER = 44;

// A state names all processes that exist, also those that never move.
function lanesOf(steps) {
  const pids = new Map();
  for (const step of steps) {
    for (const [, name, pid] of step.state.matchAll(/(?:^|,)(\w+)\[(\d+)\]@/g)) pids.set(`${name}[${pid}]`, Number(pid));
    if (step.pid !== null) pids.set(processOf(step), step.pid);
  }
  return [...pids.keys()].sort((a, b) => pids.get(a) - pids.get(b));
}

// The row of each step. Only sends, receives, the start of the cycle and the failure begin a new one.
function rowsOf(frame) {
  let row = -1;
  return frame.steps.map((step, at) => {
    const isRendezvous = step.receives && step.atomic && frame.steps[at - 1]?.sends?.number === step.receives.number;
    const isEvent = step.sends || step.receives || step.cause;
    if (at === frame.loop) row += isEvent ? 2 : 1;
    else if (isEvent && !isRendezvous) row += 1;
    return row;
  });
}

function sequenceChart(box, frame, onPick) {
  const lanes = lanesOf(frame.steps), rows = rowsOf(frame);
  const lane = Math.min(Math.max((box.clientWidth - GUTTER - 20) / lanes.length, NARROWEST_LANE), WIDEST_LANE);
  const width = GUTTER + lane * lanes.length, height = (rows.at(-1) + 2.5) * CHART_ROW;
  const xOf = (step) => GUTTER + (lanes.indexOf(processOf(step)) + 0.5) * lane, yOf = (at) => (rows[at] + 1) * CHART_ROW;
  const clipped = (text, room) => (text.length * LETTER > room ? `${text.slice(0, Math.floor(room / LETTER) - 1)}…` : text);
  const heads = add(box, "div", { class: "lanes" }), svg = addShape(box, "svg", { width, height });
  Object.assign(heads.style, { width: `${width}px`, paddingLeft: `${GUTTER}px` });
  const shapesOf = frame.steps.map(() => []);

  if (frame.loop !== null) {
    const top = (rows[frame.loop - 1] ?? -1) * CHART_ROW + 1.4 * CHART_ROW;
    addShape(svg, "rect", { class: "lap", x: 1, y: top, width: width - 2, height: height - top - CHART_ROW / 2, rx: 4 });
    addShape(svg, "text", { class: "lap-name", x: 8, y: top + 15 }, "cycle: repeats for ever");
  }
  const cursor = addShape(svg, "rect", { class: "cursor", x: 0, width });
  lanes.forEach((name, at) => {
    const x = GUTTER + (at + 0.5) * lane;
    const head = add(heads, "span", {}, name.slice(0, name.indexOf("[")));
    head.append(document.createElement("wbr"), name.slice(name.indexOf("[")));
    head.style.width = `${lane}px`;
    addShape(svg, "line", { class: "lane", x1: x, x2: x, y1: 0, y2: height });
  });

  function mark(at, kind, title) {
    const group = addShape(svg, "g", { class: kind });
    addShape(group, "title", {}, title);
    group.onclick = () => onPick(at);
    shapesOf[at].push(group);
    return group;
  }

  // With no receive, the message is still in its channel at the end.
  function arrow(sent, received) {
    const step = frame.steps[sent], x1 = xOf(step), y1 = yOf(sent), text = `${step.sends.channel}!${step.sends.fields}`;
    const isLast = x1 > width - lane, isPending = received === undefined;
    const x2 = isPending ? x1 + (isLast ? -0.4 : 0.4) * lane : xOf(frame.steps[received]), y2 = isPending ? y1 + 6 : yOf(received);
    const kind = `message ${partOf(frame, sent)}${isPending ? " pending" : ""}`;
    const group = mark(sent, kind, isPending ? `${text} (not received${frame.loop === null ? "" : " in this lap"})` : text);
    const side = Math.sign(x2 - x1) || (isLast ? -1 : 1), bend = x1 + side * 0.4 * lane;
    addShape(group, "path", { d: `M${x1},${y1} ${x1 === x2 ? `C${bend},${y1} ${bend},${y2} ` : "L"}${x2},${y2}` });
    const turn = (Math.atan2(x1 === x2 ? 0 : y2 - y1, x1 === x2 ? -side : x2 - x1) * 180) / Math.PI;
    addShape(group, "polygon", { points: "0,0 -9,-3.5 -9,3.5", transform: `translate(${x2},${y2}) rotate(${turn})` });
    addShape(group, "circle", { cx: x1, cy: y1, r: 2.5 });
    const room = Math.min(side > 0 ? width - x1 : x1 - GUTTER, 2 * lane) - 8;
    addShape(group, "text", { x: x1 + 5 * side, y: y1 - 5, class: side > 0 ? "right" : "left" }, clipped(text, room));
    if (!isPending) shapesOf[received].push(group);
  }

  const receivedAt = new Map(frame.steps.flatMap((step, at) => (step.receives ? [[step.receives.number, at]] : [])));
  frame.steps.forEach((step, at) => {
    if (step.sends) arrow(at, receivedAt.get(step.sends.number));
    if ((step.sends || step.receives || step.cause) && !(rows[at] === rows[at - 1] && step.receives)) {
      addShape(svg, "text", { class: "number", x: GUTTER - 6, y: yOf(at) + 4 }, at);
    }
    for (const culprit of step.cause ? (step.blocked ?? (step.pid === null ? [] : [step])) : []) {
      const group = mark(at, "failure", step.cause), x = xOf(culprit), y = yOf(at);
      addShape(group, "rect", { x: x - 30, y: y - 9, width: 60, height: 18, rx: 9 });
      addShape(group, "text", { x, y: y + 4 }, step.blocked ? "blocked" : "fails");
    }
  });

  // A step without a row of its own lies between two rows.
  return function showStep(at) {
    const step = frame.steps[at], hasRow = step.sends || step.receives || step.cause;
    for (const shape of box.querySelectorAll(".now")) shape.classList.remove("now");
    for (const shape of [...shapesOf[at], heads.children[lanes.indexOf(processOf(step))]]) shape?.classList.add("now");
    cursor.setAttribute("y", hasRow ? yOf(at) - CHART_ROW / 2 : yOf(at) + CHART_ROW / 2 - 5);
    cursor.setAttribute("height", hasRow ? CHART_ROW : 4);
    const top = heads.offsetHeight + yOf(at) - box.scrollTop;
    if (top < heads.offsetHeight + CHART_ROW || top > box.clientHeight - CHART_ROW) box.scrollTop += top - box.clientHeight / 2;
    const left = step.pid === null ? null : xOf(step) - box.scrollLeft;
    if (left !== null && (left < lane / 2 || left > box.clientWidth - lane / 2)) box.scrollLeft += left - box.clientWidth / 2;
  };
}
