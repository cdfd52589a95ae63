"""Many files at once: their notes, and a pattern after --reference."""

import pickle

import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.tables.notes import (
    Count,
    facts_of,
    note,
    of_file,
    summary,
    warning,
    warnings_by_election,
)
from tests.facts import states

HEAD = "Results\nConstituency,Candidate,Party,Result,Votes,Total votes\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for i in range(45):
        rows = [f"d{d},P{d},A,Elected,{500 + i + d},{900 + i}" for d in range(3 + i % 4)]
        rows += [f"d{d},Q{d},{'B' if d else 'Ind'},Defeated,{400 - d}," for d in range(3 + i % 4)]
        rows += [f"u{u},R,A,Elected,7," for u in range(1 + i % 2)]
        rows += ["odd,S,A,Defeated,9,", "odd,T,B,Elected,8,"] * (i in (7, 30))
        (tmp_path / f"a{i:02}.csv").write_text(HEAD + "\n".join(rows))
    (tmp_path / "mine.csv").write_text((tmp_path / "a00.csv").read_text().replace("500", "510"))
    monkeypatch.chdir(tmp_path)
    return sorted(path.name for path in tmp_path.glob("a*.csv"))


def test_the_notes_of_many_files_fit_a_screen(cli, folder):
    short, full = (cli("inspect", *folder, "--format", "csv", *f) for f in ([], ["--all-notes"]))
    assert len(short.err.splitlines()) <= 20
    lines = short.err.splitlines()
    assert any(states(line, "45 files", "67 districts", "unopposed") for line in lines)
    assert any(states(line, "Warning:", "winner", "disagrees", "2 districts") for line in lines)
    assert "--all-notes" in short.err
    notes = gk.read_results(folder).notes
    assert len(notes) > 200
    assert set(notes) <= set(full.err.splitlines())
    assert summary(pickle.loads(pickle.dumps(notes))) == summary(notes)


def test_no_warning_is_lost_to_make_room():
    notes = [of_file("a", f"Did {'x' * n}.") for n in range(1, 40)] + [of_file("b", "Warning: Z.")]
    lines, cut = summary(notes)
    assert (len(lines), lines[-1], cut) == (18, "b: Warning: Z.", True)


def test_warnings_that_differ_only_in_names_are_one_line():
    kind = "All rows are from {county!r}"
    notes = [of_file(f"f{i}", warning(kind, county=f"c{i}", remedy="Check it")) for i in range(45)]
    assert summary(notes)[0] == [
        "In 45 files, with examples from f0: Warning: All rows are from 'c0'. Check it."
    ]


def test_a_long_list_of_names_is_cut_until_it_is_asked_for(cli, tmp_path):
    rows = "".join(f"{d},A,5\n{d},Ind,{9 + d}\n" for d in range(40))
    (path := tmp_path / "x.csv").write_text("district,party,votes\n" + rows)
    assert "district '39'" not in cli("inspect", path).err
    assert "district '39'" in cli("inspect", path, "--all-notes").err
    cli("audit", path, "--out", tmp_path)
    shown, folded = (tmp_path / "report.html").read_text("utf-8").split("All the notes in full")
    assert ("district &#39;39" in shown, "district &#39;39" in folded) == (False, True)


@pytest.mark.parametrize("order", ["mine.csv --reference {}", "--reference {} mine.csv"])
def test_a_pattern_that_the_shell_expanded_stops(cli, folder, order):
    run = cli("audit", *order.format(" ".join(folder)).split())
    assert run.code == 2
    assert states(run.err, "'a01.csv'", "'a02.csv'", "'a03.csv'", "41 more", "audited")
    assert "in quotes" in run.err


@pytest.mark.parametrize(
    ("words", "audited", "said"),
    [
        ("mine.csv --reference a*.csv", 1, "Training set: In 45 files"),
        ("--reference all.csv mine.csv", 1, ""),
        ("--reference all.csv mine.csv a00.csv", 2, "'mine.csv', 'a00.csv' will be audited"),
    ],
)
def test_other_ways_to_give_a_reference(cli, folder, words, audited, said):
    if "all.csv" in words:
        gk.read_results(folder).table.to_csv("all.csv", index=False)
    run = cli("audit", *words.split(), "--format", "csv")
    assert (run.code, len(run.out.splitlines())) == (0, 1 + audited)
    assert said in run.err


@pytest.mark.parametrize(("second", "warned"), [("2024", True), ("2023 west", False)])
def test_files_of_different_years_are_not_pooled_without_a_warning(tmp_path, second, warned):
    paths = [tmp_path / f"{name}.csv" for name in ("2023", second)]
    for ward, path in enumerate(paths):
        path.write_text(f"council,ward,party,votes\nBath,{ward},A,600\nBath,{ward},B,400\n")
    note = gk.read_results(paths).notes[-1]
    facts = facts_of(note)
    assert facts.values["shared"] == "'Bath'"
    assert facts.is_warning == warned
    assert states(note, "years", "2023, 2024") == warned


def test_a_count_of_district_totals_is_summed_as_such():
    notes = [
        of_file(name, note("All {n} agree with the file", n=Count(2, "district total")))
        for name in "ab"
    ]
    assert summary(notes)[0] == ["In 2 files: All 4 district totals agree with the file."]


def test_a_note_keeps_its_facts_whatever_the_names_in_it():
    table = pd.DataFrame(
        {"election": list("EEFF"), "district": ["a; {x}", "a; {x}", "Warning: b", "Warning: b"]}
    ).assign(party=["A", "", "A", "Ind"], votes=[4, 5, 4, 5])
    notes = pickle.loads(pickle.dumps(gk.read_results(table).notes))
    (only,) = (each.facts for each in notes if each.facts.is_warning and not each.facts.bearing)
    assert (only.n_districts, only.districts[0].name, only.elections) == (1, "a; {x}", {"E"})
    assert "fill it in" in only.remedy
    assert only.text() in warnings_by_election(notes)["E"]
    assert only.text() not in warnings_by_election(notes)["F"]
