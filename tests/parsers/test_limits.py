"""Past a limit comes a refusal, within a cap on memory and processor time."""

import gzip
import resource

import pytest

DEEP = 200_000
HOA = 'HOA: v1 Start: 0 AP: 2 "a" "b" {header} Acceptance: 1 {condition} --BODY-- State: 0 [{label}] {target} --END--'


def hoa(header="", condition="Inf(0)", label="t", target=0):
    return HOA.format(header=header, condition=condition, label=label, target=target)


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (1500 << 20, 1500 << 20))
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


ALIASES = "Alias: @a0 0 " + " ".join(f"Alias: @a{n + 1} (@a{n} & 1) | (!@a{n} & !1)" for n in range(60))
CASES = {
    "label": ("m.hoa", lambda: hoa(label="(" * DEEP + "0" + ")" * DEEP), []),
    "acceptance": ("m.hoa", lambda: hoa(condition="(" * DEEP + "t" + ")" * DEEP), []),
    "declared states": ("m.hoa", lambda: hoa(header="States: 2000000000"), []),
    "state number": ("m.hoa", lambda: hoa(target=2_000_000_000), []),
    "aliases": ("m.hoa", lambda: hoa(header=ALIASES, label="@a60"), []),
    "formula": ("m.hoa", hoa, ["--ltl", "(" * 20_000 + "a" + ")" * 20_000]),
    "formula without brackets": ("m.hoa", hoa, ["--ltl", "X " * 20_000 + "a"]),
    "claim": ("m.never", lambda: "never {" + "if :: " * 5000 + "a" + " fi" * 5000 + "}", []),
    "yaml nesting": ("m.yaml", lambda: "buchi: 1\nedges: " + "[" * DEEP + "]" * DEEP, []),
    "yaml aliases": (
        "m.yaml",
        lambda: "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60)),
        [],
    ),
    "gzip": ("m.hoa.gz", lambda: gzip.compress(b" " * (16 << 20)) * 200, []),
}


@pytest.mark.parametrize("case", CASES)
def test_a_refusal_names_the_limit(case, process, write):
    name, content, flags = CASES[case]
    run = process("check", "--json", write(name, content()), *flags, preexec_fn=capped)
    assert run.code == 2
    assert "limit" in run.row["error"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.hoa", hoa(label="!" * DEEP + "0", target="0 {0}")),
        ("m.hoa", hoa(label="0&1&" * DEEP + "0", target="0 {0}")),
        ("m.hoa", hoa(header="/*" * DEEP + "*/" * DEEP, target="0 {0}")),
        ("m.never", "never { accept: do :: " + "(" * 20_000 + "a" + ")" * 20_000 + " od }"),
    ],
    ids=["negations", "conjunction", "comments", "guard"],
)
def test_what_is_only_long_is_answered(name, text, process, write):
    assert process("check", "--json", write(name, text), preexec_fn=capped).row["verdict"] == "nonempty"


def test_running_out_of_memory_is_unknown(process, write):
    rings = [
        write(f"{n}.grph", "".join(f"{state} {(state + 1) % n}\n" for state in range(n))) for n in (30_011, 30_013)
    ]
    run = process(
        "check",
        "--json",
        rings[0],
        "--never",
        rings[1],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (400 << 20,) * 2),
    )
    assert (run.code, run.row["verdict"], run.row["empty"]) == (3, "unknown", None)
