// A Promela run: the source with the current line, the variables, channels and output so far, and a chart of its messages.
const OUTPUT_SHOWN = 2000;
// Line ends and tabs are shown as they are, and other control characters by their code.
const visible = (text) => text.replace(/[\0-\x08\x0b-\x1f\x7f-\x9f]/g, (one) => `\\x${one.charCodeAt(0).toString(16).padStart(2, "0")}`);
const processOf = (step) => (step.process ? `${step.process}[${step.pid}]` : "");

function programStage(view, stage) {
  const sources = new Map(Object.entries(view.program.sources));
  const [frame] = view.frames, failure = view.program.failure, unreached = view.program.unreached;
  let source, facts, shownFile, showInChart;

  function showSource(file) {
    if (file === shownFile || !sources.has(file)) return;
    shownFile = file;
    source.replaceChildren();
    sources.get(file).split("\n").forEach((line, at) => add(source, "div", { "data-line": at + 1 }, line));
    if (failure?.file === file) source.children[failure.line - 1]?.classList.add("failed");
    for (const entry of unreached) if (entry.file === file) source.children[entry.line - 1]?.classList.add("unreached");
  }

  function section(title, lines) {
    if (lines.length) add(facts, "h2", {}, title);
    for (const [text, changed] of lines) add(facts, "div", changed ? { class: "changed" } : {}, text);
  }

  function showUnreached() {
    if (unreached.length) add(facts, "h2", {}, "No run reaches");
    for (const { file, line, process, statement } of unreached) {
      const place = file === view.title ? `line ${line}` : `${file}:${line}`;
      add(facts, "button", { class: "unreached" }, `${process}, ${place}: ${statement}`).onclick = () => {
        showSource(file);
        if (source.children[line - 1]) reveal(source, source.children[line - 1]);
      };
    }
  }

  function showFacts(steps) {
    const last = steps.at(-1) ?? {}, changes = new Map(Object.entries(last.changes ?? {}));
    const values = new Map([view.program.values, ...steps.map((step) => step.changes ?? {})].flatMap(Object.entries));
    const lines = (ofChannels) => [...values]
      .filter(([, value]) => String(value).startsWith("[") === ofChannels)
      .sort(([a], [b]) => a.includes(":") - b.includes(":") || a.localeCompare(b, "en", { numeric: true }))
      .map(([name, value]) => [`${name} = ${value}`, changes.has(name)]);
    facts.replaceChildren();
    section("Violation", last.cause ? [[last.cause, true]] : []);
    section("Blocked", (last.blocked ?? []).map((waiter) => [`${processOf(waiter)}, line ${waiter.line}`]));
    showUnreached();
    section("Variables", lines(false));
    section("Channels", lines(true));
    const output = steps.map((step) => step.output ?? "").join("");
    if (output) section("Output", [[visible(output.slice(-OUTPUT_SHOWN))]]), facts.lastChild.classList.add("output");
  }

  const pick = (at) => byId("steps").children[at].click();

  function showFailure(panes) {
    const banner = add(panes, "button", { class: "culprit", title: "Go to the last step" });
    if (failure.file) banner.append(`${failure.pid === null ? failure.process : processOf(failure)}, line ${failure.line}:`);
    if (failure.file) add(banner, "code", {}, failure.statement);
    banner.append(failure.cause === `${failure.statement} fails` ? "fails" : failure.cause);
    banner.onclick = () => pick(frame.steps.length - 1);
  }

  function showFrame() {
    stage.replaceChildren();
    const hasMessages = frame.steps.some((step) => step.sends);
    const panes = add(stage, "div", { class: hasMessages ? "program charted" : "program" });
    if (failure) showFailure(panes);
    source = add(panes, "div", { class: "source" });
    facts = add(panes, "div", { class: "facts" });
    showInChart = hasMessages ? sequenceChart(add(panes, "div", { class: "chart" }), frame, pick) : () => {};
    shownFile = undefined;
    showSource(sources.has(view.title) ? view.title : sources.keys().next().value);
    showFacts([]);
    return [];
  }

  function showStep(_, at) {
    const step = frame.steps[at];
    showSource(step.file);
    source.querySelector(".now")?.classList.remove("now");
    const line = step.file === shownFile && source.children[step.line - 1];
    if (line) line.classList.add("now"), reveal(source, line);
    showFacts(frame.steps.slice(0, at + 1));
    showInChart(at);
  }

  return { showFrame, showStep, firstStep: frame.steps.at(-1)?.cause ? frame.steps.length - 1 : 0 };
}
