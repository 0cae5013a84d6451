"""Events, judged by Spot on the word that the drive has read."""

import random
from itertools import product

import pytest
import spot

import buchi
from tests.dynamic.driving import Site, random_mission
from tests.dynamic.futures import can_meet
from tests.dynamic.mirror import ENGINES

HALL = 'buchi: 1\ngrid: ["......."]\nlabels: {dock: "0,0", desk: "3,0", shelf: "6,0"}\nevents: [request]\nstart: 0,0\n'
MAP = "type octile\nheight 1\nwidth 4\nmap\n....\n"
SERVE = "G(request -> F desk)"
REPLIES = [SERVE, "G(request -> F dock)", "G(request -> X F desk)", "G(request -> F(desk & F dock))"]
REACTIONS = [
    "G({e} -> F {0})",
    "G({e} -> F({0} & F {1}))",
    "G({e} -> X F {0})",
    "G({e} -> (!{0} U {1}))",
    "G({e} -> !{0})",
    "G({e} -> X X !{0})",
    "G({0} -> X !{0})",
    "!{0} W {e}",
    "F {e} -> G F {0}",
    "F({e} & {0})",
    "G !{e}",
    "G(e -> (!{0} W f))",
]


@pytest.fixture
def hall(load_text):
    return lambda mission, **options: buchi.DynamicChecker(load_text(HALL, "m.yaml"), mission=mission, **options)


def reaction(rng):
    return "(" + rng.choice(REACTIONS).format(*rng.sample("abcd", 2), e=rng.choice("ef")) + ")"


class Drive:
    """A random site with the events e and f, and the word that its robot has read."""

    def __init__(self, rng):
        self.site, self.past = Site.random(rng, 7, [1, 2]), []

    def read(self, event=None):
        events = " & ".join("!" * (name != event) + name for name in "ef")
        self.past.append(f"{self.site.letter(self.site.at)} & {events}")

    def can_meet(self, formulas):
        no_more = "X " * len(self.past) + "G(!e & !f)"
        return can_meet([*formulas, no_more], self.site, self.past)

    def word(self, lasso):
        prefix, cycle = (
            [f"{self.site.letter(step.state)} & !e & !f" for step in steps] for steps in (lasso.prefix, lasso.cycle)
        )
        return spot.parse_word("; ".join([*self.past, *prefix, "cycle{" + "; ".join(cycle) + "}"])).as_automaton()


@pytest.mark.parametrize("seed", [*range(24), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(24, 60))])
def test_against_spot(seed, load_text, tmp_path):
    rng = random.Random(seed)
    drive = Drive(rng)
    site = drive.site
    parts, wishes = [reaction(rng) for _ in range(2)], [reaction(rng) for _ in range(seed % 3)]
    mission = " & ".join(parts + [random_mission(rng)] * (seed % 4 == 0))
    model = load_text(site.text(), "m.yaml", events=["e", "f"])
    live = buchi.DynamicChecker(model, mission=mission, soft=wishes, engine=rng.choice(ENGINES))
    for _ in range(14):
        roll, target = rng.random(), live.next_step()
        if roll < 0.35:
            event = rng.choice("ef")
            live.event(event) if rng.random() < 0.5 else live.apply(f"event {event}")
            drive.read(event)
        elif roll < 0.45:
            live.checkpoint(tmp_path / "state")
            live = buchi.DynamicChecker.restore(tmp_path / "state")
        elif roll < 0.5:
            with pytest.raises(buchi.InputError):
                live.apply("event e; event f; block nowhere")
        elif roll < 0.6:
            state = rng.choice([name for name in site.labels if name != site.at])
            live.unblock(state) if state in site.blocked else live.block(state)
            site.blocked ^= {state}
        elif target:
            drive.read()
            live.move(target)
            site.at = target
        assert (live.verdict == "feasible") == drive.can_meet([mission])
        if why := live.why():
            assert not drive.can_meet(why.conflict)
            assert all(drive.can_meet(set(why.conflict) - {part}) for part in why.conflict)
            continue
        kept = [mission]
        for wish in wishes:
            kept += [wish] * drive.can_meet([*kept, wish])
        assert live.dropped == [wish for wish in wishes if wish not in kept]
        assert all(drive.word(live.lasso()).intersects(spot.translate(formula)) for formula in kept)


@pytest.mark.parametrize("seed", range(8))
def test_done_means_that_no_request_is_open(seed, hall, tmp_path):
    rng, live = random.Random(seed), hall(f"F shelf & {SERVE}")
    at, owed = "0,0", {"6,0"}
    for _ in range(40):
        if rng.random() < 0.15:
            live.event("request")
            owed.add("3,0")
        elif rng.random() < 0.1:
            live.checkpoint(tmp_path / "state")
            live = buchi.DynamicChecker.restore(tmp_path / "state")
        else:
            live.move(at := live.next_step())
        owed.discard(at)
        assert live.done == (not owed)
    for _ in range(12):
        live.move(live.next_step())
    assert live.done


def test_an_event_is_a_step_that_has_the_labels_of_the_place(hall):
    live = hall("X(request & !dock & !desk) & X X !request & X X X X desk")
    live.apply("move 1,0; event request; move 2,0; move 3,0")
    assert live.verdict == "feasible"
    for mission, verdict in [("G(request -> X dock)", "feasible"), ("G(request -> !dock)", "infeasible")]:
        live = hall(mission)
        live.event("request")
        assert live.verdict == verdict


@pytest.mark.parametrize(("every", "reply"), [(1, "true"), (7, SERVE), *product([1, 2, 3], REPLIES)])
@pytest.mark.parametrize("optimal", [False, True])
def test_a_stream_of_events_does_not_hold_up_a_patrol(every, reply, optimal, hall):
    live, track = hall(f"G F dock & G F shelf & {reply}", optimal=optimal), []
    for tick in range(120):
        if tick % every == 0:
            live.event("request")
        track.append(live.next_step())
        live.move(track[-1])
    assert min(track[60:].count("0,0"), track[60:].count("6,0")) >= 2


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_no_stream_of_requests_puts_off_a_goal_for_ever(seed, is_large, load_text, request):
    if is_large:
        request.getfixturevalue("as_if_large")
    rng, seen = random.Random(seed), set()
    site = Site.grid(rng, 4, [1, 3])
    reply = rng.choice(["F c", "F(c & F d)", "X F c"])
    mission = f"{rng.choice(['F a & F b', 'G F a & G F b', 'F a & G F b'])} & G(e -> {reply}) & G(f -> F d)"
    site.lanes |= {(name, name): 1 for name in site.labels}
    live = buchi.DynamicChecker(load_text(site.text(), "m.yaml", events=["e", "f"]), mission=mission)
    for tick in range(120):
        if tick % (1 + seed % 2) == 0:
            live.apply("event e; event f" if seed % 3 else "event e")
        live.move(step := live.next_step())
        seen |= site.labels[step]
    assert seen | site.labels[site.at] >= set("abc")


@pytest.mark.parametrize("optimal", [False, True])
def test_nor_a_goal_on_which_the_robot_would_wait(optimal, hall):
    live, track = hall("G F shelf & G(request -> F(desk & F dock))", optimal=optimal), []
    for _ in range(80):
        live.event("request")
        track.append(live.next_step())
        live.move(track[-1])
    assert "6,0" in track[40:]


def test_nor_when_the_reply_counts_steps(hall):
    live, track = hall("G F dock & G F shelf & G(request -> X X X F desk)"), []
    for _ in range(120):
        live.event("request")
        track.append(live.next_step())
        live.move(track[-1])
    assert {"0,0", "6,0"} <= set(track[60:])


def test_the_reason_names_the_place_or_the_event(hall):
    live = hall(SERVE)
    live.block("2,0")
    assert live.verdict == "feasible"
    live.event("request")
    assert (live.why().conflict, live.why().undo) == ([SERVE], ["unblock 2,0"])
    assert "and desk cannot be reached" in str(live.why())
    live = hall("!desk U request")
    assert str(live.why()) == "!desk U request cannot be met unless the event request is raised"
    live.event("request")
    assert live.done


def test_a_label_that_was_put_here_stays_doubtful_after_an_event(hall):
    live = hall("G((shelf & !request) -> G !desk) & F desk")
    live.apply("label 0,0 +shelf")
    live.event("request")
    live.apply("label 0,0 -shelf")
    assert live.verdict == "feasible"


def test_a_script_and_the_model_that_it_saves(cli, write, tmp_path):
    words = [write("hall.map", MAP), "--start=0,0", "--label=desk=1,0", "--event=request", "--event=alarm"]
    script, saved = write("e", "event request\nmove 1,0\nevent alarm\n"), tmp_path / "saved.yaml"
    rows = cli("replay", *words, script, f"--mission={SERVE} & G !alarm", "--json", "--save", saved).rows
    assert [(row["verdict"], row["done"]) for row in rows[:-1]] == [
        ("feasible", True),
        ("feasible", False),
        ("feasible", True),
        ("infeasible", False),
    ]
    live = buchi.DynamicChecker(saved, mission="F alarm")
    live.event("alarm")
    assert live.verdict == "feasible"


def test_a_manifest_declares_events(cli, write, tmp_path):
    write("hall.map", MAP)
    write("buchi.toml", '[[check]]\nmodel = "hall.map"\nstart = "0,0"\nevents = ["alarm"]\nmission = "G !alarm"\n')
    assert cli("batch", tmp_path).code == 0


def test_check_says_that_it_knows_no_events(cli, write):
    rows = cli("check", write("m.yaml", HALL), f"--ltl={SERVE}", "--ltl=G !(dock & desk)", "--json").rows
    assert [(row["verdict"], row.get("warnings", [])) for row in rows] == [
        ("holds", ["only runs without the event 'request' were checked"]),
        ("holds", []),
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("event reqest", "there is no event 'reqest'.*request"),
        ("event desk", "there is no event 'desk'"),
        ("event", "expected `event NAME`"),
        ("label 1,0 +request", "holds at no place"),
    ],
)
def test_wrong_edits(line, message, hall):
    with pytest.raises(buchi.InputError, match=message):
        hall(SERVE).apply(line)


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (HALL.replace("[request]", "[request, desk]"), [], "m.yaml:4:19: 'desk' is a label already"),
        (HALL, ["--event=desk"], "--event: 'desk' is a label already"),
        (HALL, ["--label=request=1,0"], "--label: 'request' is an event"),
    ],
)
def test_a_name_is_not_both_a_label_and_an_event(text, flags, message, cli, write):
    run = cli("check", write("m.yaml", text), *flags)
    assert run.code == 2 and message in run.err + run.out


def test_an_event_needs_one_place(load_text):
    live = buchi.DynamicChecker(load_text(HALL.replace("start: 0,0", 'start: ["0,0", "3,0"]'), "m.yaml"), mission=SERVE)
    with pytest.raises(buchi.InputError, match="several starts"):
        live.event("request")
