// All text goes in through textContent, so a name is never read as markup.
const byId = (id) => document.getElementById(id);
const PREFIX = "#0b7fab", CYCLE = "#c2258c", REACHED = "#a6dcc0", CUT = "#ff8a00", OBSTACLE = "#8a5a2b", ROUTE = "#1a7f45";
const FINDING_COLOURS = new Map([
  ["unreachable", "#c4c8cf"], ["cyclic core", "#dbe9f6"], ["accepting component", "#c9ebc9"], ["dead end", "#c9b3e6"],
  ["articulation point", "#ffc266"], ["critical state", "#f28b8b"], ["spanning forest", "#2f8f5b"],
  ["broken edge", "#7a5cc2"], ["bridge", "#e08a00"], ["critical transition", "#d11f1f"],
]);

function fill(node, parent, attributes, text) {
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  if (text !== undefined) node.textContent = text;
  return parent.appendChild(node);
}

const add = (parent, tag, attributes = {}, text) => fill(document.createElement(tag), parent, attributes, text);

function addShape(parent, tag, attributes = {}, text) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), parent, attributes, text);
}

function addSwatch(parent, colour, text) {
  add(parent, "span", { class: "swatch" }).style.background = colour;
  parent.append(text);
}

// Scrolls one box only; scrollIntoView would also move the notebook around the page.
function reveal(box, node) {
  const outer = box.getBoundingClientRect(), inner = node.getBoundingClientRect();
  if (inner.top < outer.top || inner.bottom > outer.bottom) box.scrollTop += inner.top - outer.top - outer.height / 2;
  if (inner.width < outer.width && (inner.left < outer.left || inner.right > outer.right)) {
    box.scrollLeft += inner.left - outer.left - outer.width / 2;
  }
}

const pairKey = (from, to) => JSON.stringify([from, to]);
const partOf = (frame, at) => (frame.loop === null || at < frame.loop ? "prefix" : "cycle");
const stepAfter = (frame, at) => (at + 1 < frame.steps.length ? at + 1 : frame.loop);
const reasonOf = (view, frame) => (typeof frame.reason === "number" ? view.frames[frame.reason] : frame).reason;
const reasonKey = (reason) => (reason ? [[REACHED, "within reach"], ...(reason.cut.length ? [[CUT, "the cut"]] : [])] : []);
const obstaclesAt = (view, at) => view.frames.slice(0, at + 1).findLast((frame) => frame.obstacles)?.obstacles ?? [];
const obstacleKey = (view) => (view.frames.some((frame) => frame.obstacles) ? [[OBSTACLE, "obstacle"]] : []);
const metresText = (point) => point.map((value) => `${Number(value.toFixed(3))}m`).join(",");

// The longest length of 1, 2 or 5 times a power of ten that fits, for a scale bar.
function roundLength(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return Number((power * [5, 2, 1].find((factor) => factor === 1 || power * factor <= most)).toPrecision(1));
}
