// A Promela run: the source with the current line, and the variables, channels and messages so far.
const MESSAGES_SHOWN = 12;
const isMessage = (statement) => /^[\w.]+(\[.*?\])?[\w.]*\s*(!(?!=)|\?(?!\??\s*\[))/.test(statement ?? "");
const processOf = (step) => (step.process ? `${step.process}[${step.pid}]` : "");

function programStage(view, stage) {
  const sources = new Map(Object.entries(view.program.sources));
  let source, facts, shownFile;

  function showSource(file) {
    if (file === shownFile || !sources.has(file)) return;
    shownFile = file;
    source.replaceChildren();
    sources.get(file).split("\n").forEach((line, at) => add(source, "div", { "data-line": at + 1 }, line));
  }

  function section(title, lines) {
    if (lines.length) add(facts, "h2", {}, title);
    for (const [text, changed] of lines) add(facts, "div", changed ? { class: "changed" } : {}, text);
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
    section("Variables", lines(false));
    section("Channels", lines(true));
    const messages = steps.filter((step) => isMessage(step.statement)).slice(-MESSAGES_SHOWN);
    section("Messages", messages.map((step) => [`${processOf(step)}  ${step.statement}`, step === last]));
  }

  function showFrame() {
    stage.replaceChildren();
    source = add(stage, "div", { class: "source" });
    facts = add(stage, "div", { class: "facts" });
    shownFile = undefined;
    showSource(sources.has(view.title) ? view.title : sources.keys().next().value);
    showFacts([]);
    return [];
  }

  function showStep(frame, at) {
    const step = frame.steps[at];
    showSource(step.file);
    source.querySelector(".now")?.classList.remove("now");
    const line = step.file === shownFile && source.children[step.line - 1];
    if (line) line.classList.add("now"), reveal(source, line);
    showFacts(frame.steps.slice(0, at + 1));
  }

  return { showFrame, showStep };
}
