// The page: pick a result, a frame of its timeline, and a step of that frame's lasso.
const views = JSON.parse(byId("data").textContent);
const MILLISECONDS_PER_STEP = 350, MILLISECONDS_PER_UPDATE = 120;
const hiddenFindings = new Set(["spanning forest", "broken edge"]);
let view, stage, frameNumber = 0, stepNumber = 0, player = null, driver = null;

function showView(number) {
  view = views[number];
  document.title = `${view.title} - buchi`;
  byId("title").textContent = view.title;
  byId("subject").textContent = view.subject;
  stage = (view.program ? programStage : view.grid ? gridStage : view.layout ? layoutStage : graphStage)(view, byId("stage"));
  byId("timeline").hidden = !("step" in view.frames[0]);
  byId("side").hidden = view.frames.every((frame) => !frame.steps.length);
  byId("ticks").replaceChildren();
  view.frames.forEach((frame, at) => {
    const about = { class: `code${frame.code}${frame.drives ? " drives" : ""}`, title: `${frame.step}: ${frame.edit} (${frame.verdict})` };
    add(byId("ticks"), "button", about, view.frames.length <= 40 ? frame.step : "").onclick = () => showFrame(at);
  });
  showFrame(0);
}

function showFrame(number) {
  if (!view.frames[number]) return;
  const frame = view.frames[(frameNumber = number)];
  Object.assign(byId("verdict"), { textContent: frame.verdict, className: `code${frame.code}` });
  byId("remark").textContent = frame.remark;
  byId("edit").textContent = `update ${frame.step}:  ${frame.edit}`;
  [...byId("ticks").children].forEach((tick, at) => tick.classList.toggle("now", at === number));
  listSteps(frame);
  const findings = (view.findings ?? []).filter((finding) => !hiddenFindings.has(finding.name));
  // The legend takes its room first, and the stage gets what is left.
  showLegend(frame, [...reasonKey(reasonOf(view, frame)), ...stage.showFrame(number, findings)]);
  stage.showFrame(number, findings);
  showStep(stage.firstStep ?? 0);
}

function listSteps(frame) {
  byId("steps").replaceChildren();
  byId("position").textContent = "no lasso";
  frame.steps.forEach((step, at) => {
    const item = add(byId("steps"), "li", { class: partOf(frame, at) + (at === frame.loop ? " turn" : "") });
    add(item, "span", { class: "soft" }, at);
    (frame.legs ? describeLeg : describeStep)(item, step);
    item.onclick = () => showStep(at);
  });
}

function describeStep(item, step) {
  const marks = step.marks.length ? ` {${step.marks.join(" ")}}` : "";
  add(item, "b", {}, view.program ? processOf(step) : step.state);
  add(item, "span", {}, view.program ? step.statement : step.label + marks);
  if (step.via) add(item, "i", {}, `via ${step.via}`);
  if (step.action) add(item, "i", {}, step.action);
  if (step.position) item.title = metresText(step.position);
}

function describeLeg(item, leg) {
  add(item, "span", { class: "length" }, leg.metres ? `${leg.metres.toFixed(2)} m to` : "stay at");
  if (leg.label) add(item, "b", {}, leg.label);
  add(item, "span", { class: "soft" }, metresText(leg.position));
  item.title = `cell ${leg.state}`;
}

function showLegend(frame, entries) {
  const legend = byId("legend");
  legend.replaceChildren();
  const parts = frame.loop === null ? [] : [[PREFIX, "prefix"], [CYCLE, "cycle"]];
  for (const [colour, text] of [...parts, ...entries]) {
    if (colour) addSwatch(add(legend, "span"), colour, text);
    else add(legend, "span", {}, text);
  }
  for (const { name } of view.findings ?? []) {
    const label = add(legend, "label"), box = add(label, "input", { type: "checkbox" });
    box.checked = !hiddenFindings.has(name);
    box.onchange = () => (box.checked ? hiddenFindings.delete(name) : hiddenFindings.add(name), showFrame(frameNumber));
    addSwatch(label, FINDING_COLOURS.get(name), name);
  }
}

function showStep(number) {
  const frame = view.frames[frameNumber], item = byId("steps").children[number];
  if (!item) return;
  byId("steps").querySelector(".now")?.classList.remove("now");
  item.classList.add("now");
  reveal(byId("steps"), item);
  byId("position").textContent = `${frame.legs ? "leg" : "step"} ${number}` + (frame.loop === null ? "" : `, ${partOf(frame, number)}`);
  stage.showStep(frame, (stepNumber = number));
}

const stepOn = () => showStep(stepAfter(view.frames[frameNumber], stepNumber) ?? stepNumber);
const stepBack = () => showStep(stepNumber - 1);
const KEYS = {
  ArrowRight: stepOn,
  ArrowLeft: stepBack,
  ArrowDown: () => showFrame(frameNumber + 1),
  ArrowUp: () => showFrame(frameNumber - 1),
};

byId("next").onclick = stepOn;
byId("previous").onclick = stepBack;
byId("play").onclick = () => {
  player = player ? clearInterval(player) : setInterval(stepOn, MILLISECONDS_PER_STEP);
  byId("play").textContent = player ? "Pause" : "Play";
};
function toggleDrive() {
  if (!driver && frameNumber === view.frames.length - 1) showFrame(0);
  const onward = () => (view.frames[frameNumber + 1] ? showFrame(frameNumber + 1) : toggleDrive());
  driver = driver ? clearInterval(driver) : setInterval(onward, MILLISECONDS_PER_UPDATE);
  byId("drive").textContent = driver ? "Pause" : "Play the updates";
}
byId("drive").onclick = toggleDrive;
document.onkeydown = (event) => {
  if (!(event.key in KEYS) || event.target === byId("results")) return;
  event.preventDefault();
  KEYS[event.key]();
};
window.onresize = () => {
  const at = stepNumber;
  showFrame(frameNumber);
  showStep(at);
};
views.forEach((each, at) => add(byId("results"), "option", { value: at }, `${each.title} ${each.subject}: ${each.frames.at(-1).verdict}`));
Object.assign(byId("results"), { hidden: views.length < 2, onchange: (event) => showView(event.target.value) });
showView(0);
// A link can name an update and a step: page.html#update=3&step=12
const wanted = new URLSearchParams(location.hash.slice(1));
if (wanted.has("update")) showFrame(view.frames.findIndex((frame) => frame.step === Number(wanted.get("update"))));
if (wanted.has("step")) showStep(Number(wanted.get("step")));
