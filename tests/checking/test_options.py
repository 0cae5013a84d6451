"""Each option is declared once, and all else agrees with the declaration."""

import inspect
import pickle
import re
from contextlib import closing
from dataclasses import fields
from pathlib import Path

import pytest

import buchi
from buchi.automata.model import Question
from buchi.batch.cache import Cache
from buchi.batch.jobs import Done, Job, digest_of_file
from buchi.batch.manifest import Manifest
from buchi.checking import option_types as types
from buchi.checking.options import MANIFEST, OPTIONS, options_of
from buchi.checking.request import Request, default_of, request_of
from buchi.commands import check
from buchi.commands.main import COMMANDS

# The keywords that are no part of a request.
OWN_KEYWORDS = {
    "buchi.load": {"index"},
    "buchi.check": {"cache"},
    "buchi.validate": set(),
    "buchi.analyze": set(),
    "buchi.simulate": {"seed", "steps", "lasso", "interactive"},
    "buchi.DynamicChecker": {"engine"},
}
# For each option that is no switch: the word after its flag, and the same value in TOML.
SAMPLES = {
    **dict.fromkeys(("ltl", "mission", "claim", "soft", "format", "start", "accepting", "name"), ("x", '"x"')),
    "events": ("x", '["x"]'),
    "moves": ("8", "8"),
    "clearance": ("2", "2"),
    **dict.fromkeys(("radius", "cell", "graph", "threads", "counterexamples", "bitstate", "swarm"), ("2", "2")),
    **dict.fromkeys(("timeout", "max_states", "max_memory"), ("2", "2")),
    **dict.fromkeys(("formulas", "never", "spec", "task", "certificate", "certificates"), ("x", '"x"')),
    **dict.fromkeys(("labels", "masks", "defines"), ("a=x", '{a = "x"}')),
    "fairness": ("strong", '"strong"'),
    **{"reduce": ("none", '"none"'), "unknown": ("free", '"free"'), "algorithm": ("ndfs", '"ndfs"')},
}


def each(options):
    return pytest.mark.parametrize("option", options, ids=lambda option: option.name)


def test_scopes_name_only_what_exists():
    assert set().union(*(option.scope for option in OPTIONS)) == {*COMMANDS, *OWN_KEYWORDS, MANIFEST}


@pytest.mark.parametrize("function", OWN_KEYWORDS)
def test_the_python_signatures(function):
    public = getattr(buchi, function.removeprefix("buchi."))
    parameters = inspect.signature(public).parameters.values()
    keywords = {one.name: one for one in parameters if one.kind is one.KEYWORD_ONLY}
    assert keywords.keys() - OWN_KEYWORDS[function] == {option.name for option in options_of(function)}
    for option in options_of(function):
        keyword = keywords[option.name]
        assert keyword.annotation == option.type.annotation, option.name
        assert keyword.default is None or keyword.default == default_of(option), option.name
        assert re.search(rf"(?m)^ +(\w+, )*{option.name}(,| :|$)", public.__doc__), option.name


def test_every_field_of_a_request_has_an_option():
    known = {f"question.{field.name}" for field in fields(Question)}
    known |= {f"{part}.{name}" for part in Request._fields[1:] for name in getattr(Request(), part)._fields}
    set_by_buchi = {
        "question.avoids_fin",
        "question.coverage",
        "question.origin",
        "question.wants_best",
        "options.any_start",
        "evidence.is_for_folder",
    }
    assert known - set_by_buchi == {option.field for option in OPTIONS}


@pytest.fixture
def in_folder(in_repository, write, tmp_path, monkeypatch):
    write("x", "G a")
    monkeypatch.chdir(tmp_path)


def word_of(option):
    return [] if option.type in (types.SWITCH, types.FINDING) else [SAMPLES[option.name][0]]


@each([option for option in options_of("check") if MANIFEST in option.scope])
def test_a_flag_and_its_key_make_the_same_request(option, in_folder, cli, monkeypatch):
    seen = []
    monkeypatch.setattr(check, "check_file", lambda file, request, budget: seen.append(request) or [])
    cli("check", "m", option.flags[0], *word_of(option))
    Path(MANIFEST).write_text(f"[[check]]\nmodel = 'm'\n{option.name} = {SAMPLES.get(option.name, ('', 'true'))[1]}")
    listed = Manifest(MANIFEST, Request()).checks[0].job.request
    assert seen == [listed._replace(evidence=listed.evidence._replace(is_for_folder=False))] != [Request()]


@each(options_of("batch"))
def test_every_option_reaches_a_worker_and_all_but_threads_the_cache(option, in_folder):
    words = word_of(option) or [True]
    request = request_of([(option.name, option.type.flag.get("type", lambda word: word)(words[0]))])
    assert pickle.loads(pickle.dumps(request)) == request != Request()
    with closing(Cache(None, pytest.fail)) as cache:
        cache.store(Done(Job("x", Request()), [{"empty": True}], {"x": digest_of_file("x")}))
        assert (cache.lookup(Job("x", request)) is not None) == (option.name == "threads")


def test_every_key_of_the_manifest_is_documented():
    section = Path("docs/batch.md").read_text(encoding="utf-8").partition("## buchi.toml")[2]
    assert [option.name for option in options_of(MANIFEST) if f"`{option.name}`" not in section] == []


def test_help_keeps_maps_and_promela_apart(cli):
    general, promela, robots = re.split(r"for Promela:|for robots and maps:", cli("check", "--help").out)
    assert ("--fair" in promela, "--radius" in robots) == (True, True)
    assert not re.search("ROS|--radius|--mask", general + promela)


def test_which_of_the_command_line_and_the_manifest_wins(in_folder):
    flags = {"timeout": 5, "reduce": "none", "certificates": "all", "defines": ["A"], "soft": ["w"], "fair": True}
    keys = "timeout = 9\nreduce = 'auto'\ncertificates = 'own'\ndefines = {B = false}\nmission = 'm'\nsoft = 'v'"
    Path(MANIFEST).write_text(f"[[check]]\nmodel = 'm'\n{keys}\n[[check]]\nmodel = 'm'\nsafety = true\nfair = false")
    first, second = (check.job.request for check in Manifest(MANIFEST, request_of(flags.items())).checks)
    assert first.questions == (Question(mission="m", soft=("v", "w"), fair=True, reduce="none"),)
    assert (first.limits.seconds, first.evidence.certificate) == (9, "all")
    assert first.options.defines == (("A", "1"), ("B", "0"))
    assert (second.questions, second.limits.seconds) == ((Question(safety=True, reduce="none"),), 5)
