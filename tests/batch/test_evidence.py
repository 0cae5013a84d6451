"""Certificates, vacuity and coverage for a whole folder."""

import shutil

import pytest

PROGRAM = "bit ask, grant; active proctype S() { do :: ask -> grant = 1 :: skip od }"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree("models", tmp_path / "models")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def results(run):
    return run.rows[:-1]


@pytest.mark.slow
def test_writing_and_validating(folder, cli, monkeypatch):
    written = cli("batch", "models", "-j1", "--certificates", "proofs", "--json")
    assert written.code == 0
    assert all(("certificate" in row) == row["empty"] for row in results(written))
    monkeypatch.chdir("models")
    validating = ("batch", ".", "-j1", "--certificates", "../proofs", "--validate", "--json")
    run = cli(*validating)
    assert run.code == 0
    assert [row["algorithm"] == "certificate" for row in results(run)] == [row["empty"] for row in results(written)]
    missing, damaged = sorted((folder / "proofs").glob("traffic-light*"))
    missing.unlink()
    damaged.write_bytes(damaged.read_bytes()[:-9])
    run = cli(*validating)
    assert (run.code, sum("failures" in row for row in results(run))) == (1, 2)


def test_a_cached_result_needs_its_certificate(folder, cli, write):
    write("one/m.pml", PROGRAM)
    write("two/m.pml", PROGRAM)
    command = ("batch", "one", "two", "--certificates", "proofs", "--cache", "cache", "--json")
    cli(*command)
    (folder / "proofs/two/m.pml.cert").unlink()
    assert [row.get("cached", False) for row in results(cli(*command))] == [True, False]
    assert cli("validate", "two/m.pml", "--certificate", "proofs/two/m.pml.cert").code == 0


@pytest.mark.parametrize(
    ("keys", "code", "shown"),
    [
        ("vacuity = true", 0, "vacuous: `grant` makes no difference"),
        ('vacuity = "fail"', 1, "FAILS: it holds vacuously"),
        ("coverage = true", 0, "2 unreached"),
        ('coverage = "fail"', 1, "FAILS: no run reaches `grant = 1`"),
        ('coverage = "fail"\ndefines = {ASK = 1}', 0, "1 unreached"),
        ('vacuity = "perhaps"', 2, "vacuity is true, false or 'fail'"),
    ],
)
def test_a_manifest_can_make_either_a_failure(keys, code, shown, folder, cli, write):
    write("own/m.pml", "#ifndef ASK\n#define ASK 0\n#endif\n" + PROGRAM.replace("bit ask", "bit zero, ask = ASK"))
    write("own/buchi.toml", f'[[check]]\nmodel = "m.pml"\nltl = "[] (zero -> <> grant)"\nexpect = "holds"\n{keys}\n')
    run = cli("batch", "own", "--junit", "report.xml")
    assert (run.code, shown in run.out, "EXPECTED" in run.out) == (code, True, False)
    assert (shown.removeprefix("FAILS: ") in (folder / "report.xml").read_text()) == bool(code)


def test_a_manifest_names_its_folder_of_certificates(folder, cli, write):
    write("deep/own/m.pml", PROGRAM)
    write("deep/own/buchi.toml", '[[check]]\nmodel = "m.pml"\ncertificates = "proofs"\n')
    assert [cli("batch", "deep", "--validate").code, cli("batch", "deep").code] == [1, 0]
    assert (folder / "deep/own/proofs/m.pml.cert").exists()
    assert cli("batch", "deep/own", "--validate").code == 0
