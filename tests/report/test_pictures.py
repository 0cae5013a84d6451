import base64
import html
import io
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from PIL import Image

import buchi
from buchi.automata.spelling import quote
from tests.oracles import chain
from tests.parsers.test_robot_graphs import ROUTES
from tests.parsers.test_ros_maps import ROOMS, map_text, pgm

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
NAMES = ["</script><script>document.title='hacked'</script>", '"]', "<!--", "a\\", "&lt;b&gt;", "__proto__", "/*DATA*/"]
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")


@pytest.fixture
def hostile(write):
    return write(
        "m.grph", "".join(f"{quote(a)} {quote(b)}\n" for a, b in zip(NAMES, [*NAMES[1:], NAMES[1]], strict=True))
    )


@pytest.fixture
def browse(cli, tmp_path):
    """Write the page of a command, run some JavaScript after the page's own, and return what that returns."""

    def run(words, script):
        cli(*words, "--html", page := tmp_path / "page.html")
        probe = f"<script>document.body.textContent = JSON.stringify([(() => {{{script}}})(), faults])</script>"
        watch = "<script>const faults = []; onerror = (message) => faults.push(message)</script>"
        page.write_text(page.read_text().replace("<body>", "<body>" + watch).replace("</body>", probe + "</body>"))
        quiet = [
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
        ]
        flags = [
            "--headless",
            "--disable-gpu",
            *quiet,
            f"--user-data-dir={tmp_path / 'profile'}",
            *["--no-sandbox"] * (os.geteuid() == 0),
        ]
        browser = subprocess.run(
            [CHROMIUM, *flags, "--dump-dom", page.as_uri()], capture_output=True, text=True, timeout=120
        )
        body = re.search(r"<body>(.*)</body>", browser.stdout, re.DOTALL)
        assert body, f"Chromium gave no page (exit code {browser.returncode}):\n{browser.stderr}"
        value, faults = json.loads(html.unescape(body[1]))
        assert faults == []
        return value

    return run


@needs_chromium
def test_the_stepper_and_hostile_names(browse, hostile):
    script = """
        const seen = [];
        for (let i = 0; i < 8; i++, byId("next").click()) {
            seen.push(document.querySelector(".node.now title").textContent.trim());
        }
        const count = (selector) => document.querySelectorAll(selector).length;
        return [seen, document.title, count(".edge.prefix"), count(".edge.cycle")];
    """
    assert browse(["check", hostile], script) == [[*NAMES, NAMES[1]], f"{hostile} - buchi", 1, 6]


@needs_chromium
def test_the_timeline_changes_the_map(browse):
    script = """
        return [...byId("ticks").children].map((tick) => {
            tick.click();
            const canvas = document.querySelector("canvas"), size = canvas.width / 23;
            const [red, green] = canvas.getContext("2d").getImageData(12 * size + 2, 2 * size + 2, 1, 1).data;
            return [byId("verdict").textContent, red > 2 * green, byId("steps").children.length > 0];
        });
    """
    expected = [["infeasible" if step in (6, 7) else "feasible", step >= 6, step not in (6, 7)] for step in range(10)]
    assert browse(["replay", "models/warehouse.yaml", "models/warehouse.edits"], script) == expected


@needs_chromium
def test_promela_shows_the_line_the_variables_and_the_channels(browse):
    script = """
        byId("steps").lastChild.click();
        const sections = [...document.querySelectorAll("h2")].map((heading) => heading.textContent);
        return [document.querySelector(".source .now").textContent, sections];
    """
    line, sections = browse(["check", "models/promela/alternating-bit.pml", "-D", "HASTY"], script)
    assert "assert(value == expected)" in line
    assert {"Variables", "Channels"} <= set(sections)


@needs_chromium
def test_the_chart_has_a_lane_for_each_process_and_an_arrow_for_each_message(browse, write):
    model = write(
        "m.pml",
        """chan box = [2] of { byte }; chan hand = [0] of { byte }; byte got;
        active proctype idle() { end: false }
        active proctype a() { box!7; box!9; hand!5 }
        active proctype b() { hand?got; box??9; printf("<b>%c", 27);
            assert(false) }""",
    )
    script = """
        const texts = (selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent.trim());
        const opening = [texts(".culprit code"), texts(".source .now"), texts(".output")];
        const lanes = [...document.querySelectorAll(".lane")];
        const laneAt = (x) => lanes.findIndex((lane) => Math.abs(lane.x1.baseVal.value - x) < 1);
        const arrows = [...document.querySelectorAll(".message path")].map((path) =>
            [0, path.getTotalLength()].map((at) => laneAt(path.getPointAtLength(at).x)));
        document.querySelectorAll(".message")[1].dispatchEvent(new Event("click"));
        const picked = [texts(".message.now text"), texts("#position")];
        return [opening, texts(".lanes span"), texts(".message text"), arrows, ...picked];
    """
    assert browse(["check", model], script) == [
        [["assert(false)"], ["assert(false) }"], ["<b>\\x1b"]],
        ["idle[0]", "a[1]", "b[2]"],
        ["box!7", "box!9", "hand!5"],
        [[1, -1], [1, 2], [1, 2]],
        ["box!9"],
        ["step 1"],
    ]


@needs_chromium
@pytest.mark.parametrize("model", ["models/delivery.yaml", "models/warehouse.yaml"])
def test_findings_are_in_the_legend(model, browse):
    script = 'document.querySelector("#legend input").click(); return byId("legend").textContent'
    assert "critical state" in browse(["analyze", model], script)


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
@pytest.mark.parametrize("words", [["check", "--dot"], ["analyze", "--dot"], ["convert", "--to", "dot"]])
def test_graphviz_shows_names_as_they_are(words, cli, hostile):
    svg = subprocess.run(
        ["dot", "-Tsvg"], input=cli(*words, hostile).out, capture_output=True, text=True, check=True
    ).stdout
    assert set(NAMES) <= {html.unescape(text) for text in re.findall(r"<text[^>]*>(.*)</text>", svg)}


def test_dot_marks_the_lasso_and_the_findings(cli, write):
    lasso = cli("replay", write("m.grph", "a b\nb c\n"), write("e", "+ c b"), "--dot").out
    assert re.findall(r'(\d -> \d) .*tooltip="(\w+)"', lasso) == [
        ("0 -> 1", "prefix"),
        ("1 -> 2", "cycle"),
        ("2 -> 1", "cycle"),
    ]
    assert re.search(
        r'label="lift\\nriding".*articulation point, critical state',
        cli("analyze", "models/delivery.yaml", "--dot").out,
    )


def test_a_large_automaton_shows_the_neighbourhood(cli, write, tmp_path):
    model = write("m.hoa", chain(50_000, closed=False).replace("[t] 3\n", "[t] 3 [t] 0 {0}\n", 1))
    assert cli("check", model, "--dot", tmp_path / "m.dot", "--html", tmp_path / "m.html", "--json").code == 1
    assert "more states not shown" in (tmp_path / "m.dot").read_text()
    page = (tmp_path / "m.html").read_text()
    assert len(page) < 100_000
    assert re.findall(r"https?://[^\"']+", page) == ["http://www.w3.org/2000/svg"]


def test_a_picture_never_overwrites_a_model(cli, hostile):
    before = Path(hostile).read_text()
    assert cli("check", "--html", hostile, hostile).code == 2
    assert cli("check", "--dot", hostile, hostile).out.count("digraph") == 2
    assert Path(hostile).read_text() == before


def test_results_draw_themselves_in_jupyter(hostile):
    for drawn in (buchi.check(hostile), buchi.analyze(hostile), buchi.check(buchi.PythonModel([0], lambda n: [n]))):
        frame = re.fullmatch(r'<iframe [^<>]*srcdoc="([^"<>]*)"></iframe>', drawn._repr_html_())
        assert '"nodes":[{"name":' in html.unescape(frame[1])


@needs_chromium
def test_a_map_is_drawn_as_its_picture(browse, write):
    write("m.pgm", pgm(ROOMS))
    words = ["check", write("m.yaml", map_text("m.pgm")), "--start=1,3", "--label=a=10,3", "--mission=F a"]
    script = """const canvas = document.querySelector("canvas"), size = canvas.width / 12;
        const ink = (y) => canvas.getContext("2d").getImageData(6 * size, y * size, size, size).data.some(Boolean);
        return [canvas.style.backgroundImage, ink(3), ink(1)]"""
    background, on_plan, off_plan = browse(words, script)
    picture = Image.open(io.BytesIO(base64.b64decode(background.partition(",")[2].rstrip('")')))).convert("L")
    shades = ["".join("#?."[picture.getpixel((x, y)) // 100] for x in range(12)) for y in range(7)]
    assert (shades, on_plan, off_plan) == (ROOMS, True, False)


@needs_chromium
def test_the_plan_on_a_map_is_listed_as_legs_in_metres(browse, write):
    site = f"""{{buchi: 1, resolution: 0.01, origin: [0, 0, 0], grid: ["{"." * 12_000}"], start: "100,0",
        labels: {{a: "0,0", b: "11999,0", carpet: "50,0..60,0", "<i>": "6000,0"}}}}"""
    script = """byId("next").click();
        return [[...byId("steps").children].map((leg) => [leg.className, ...[...leg.children].slice(1).map(
            (part) => part.textContent)]), byId("remark").textContent];"""
    words = ["check", write("m.yaml", site), '--mission=(!b U a) & G F a & G F b & G F "<i>"']
    assert browse(words, script) == [
        [
            ["prefix", "1.00 m to", "a", "0.005m,0.005m"],
            ["cycle turn now", "60.00 m to", "<i>", "60.005m,0.005m"],
            ["cycle", "59.99 m to", "b", "119.995m,0.005m"],
            ["cycle", "59.99 m to", "<i>", "60.005m,0.005m"],
            ["cycle", "60.00 m to", "a", "0.005m,0.005m"],
        ],
        "",
    ]


@needs_chromium
def test_obstacles_come_and_go_on_a_map_and_the_route_bends_round_them(browse, write):
    floor = f"buchi: 1\nresolution: 0.1\norigin: [0, 0, 0]\ngrid: {['.' * 40] * 20}\nlabels: {{a: '35,9'}}\nstart: 5,9"
    edits = write("e", 'obstacle "<b>" 1.8m,0.55m..2.2m,1.75m\nclear "<b>"')
    script = """return [0, 1, 2].map((at) => {
        showFrame(at);
        const canvas = document.querySelector("canvas"), size = canvas.width / 40;
        const colour = ([x, y]) => "#" + [...canvas.getContext("2d").getImageData(x * size, y * size, 1, 1).data]
            .slice(0, 3).map((part) => part.toString(16).padStart(2, "0")).join("");
        return [colour([20.5, 5.5]) === OBSTACLE, colour([20.5, 9.5]) === ROUTE, view.frames[at].route.length > 2,
            /route.*obstacle/.test(byId("legend").textContent), byId("legend").textContent.includes("blocked")];
    })"""
    free, crowded = [False, True, False, True, False], [True, False, True, True, False]
    assert browse(["replay", write("m.yaml", floor), edits, "--mission=F a"], script) == [free, crowded, free]


@needs_chromium
def test_an_obstacle_on_a_graph(browse, write):
    script = 'return [0, 1, 2].map((at) => (showFrame(at), document.querySelectorAll(".obstacle").length))'
    words = [write("g.geojson", ROUTES), write("e", "obstacle box 1.5m,2m\nclear box"), "--start=1", "--mission=true"]
    assert browse(["replay", *words], script) == [0, 1, 0]


@needs_chromium
def test_a_graph_is_drawn_at_its_coordinates(browse, write):
    script = """return [...document.querySelectorAll("circle:has(title)")].map(
        (circle) => ["cx", "cy"].map((axis) => Number(circle.getAttribute(axis))))"""
    words = ["check", write("g.geojson", ROUTES), "--start=1", "--label=a=7", "--mission=G F a"]
    origin, *others = (complex(x, -y) for x, y in browse(words, script))
    assert [3 * (point - origin) / abs(others[1] - origin) for point in others] == pytest.approx([3 + 4j, 3])


@needs_chromium
def test_the_page_shows_what_is_within_reach_and_the_cut(browse, write):
    script = write("day.edits", "unblock 12,8\nblock 12,2; block 12,8; block 3,1\nmove 1,2\n")
    probe = """showFrame(3);
        const canvas = document.querySelector("canvas"), size = canvas.width / 23;
        const pixel = ([x, y]) => canvas.getContext("2d").getImageData(x * size, y * size, 1, 1).data;
        const isGreen = (at) => pixel(at)[1] - pixel(at)[0] > 30;
        return [[[2.5, 3.5], [14.5, 1.5]].map(isGreen), reasonOf(view, view.frames[3]).cut, byId("remark").textContent,
            byId("legend").textContent];"""
    green, cut, remark, legend = browse(["replay", "models/warehouse.yaml", script, "--why"], probe)
    assert (green, cut) == ([True, False], [["12,2"], ["12,8"]])
    assert remark.startswith("shelf cannot be reached") and "within reach" in legend


@needs_chromium
def test_unreached_statements_are_marked_in_the_source(browse, write):
    model = write("dead.pml", "bit x;\ninit { if\n:: x ->\n  x = 0\n:: else\nfi }")
    script = 'return [...document.querySelectorAll(".source .unreached")].map((line) => line.dataset.line);'
    assert browse(["check", model, "--coverage"], script) == ["4"]
