"""Columns are known by their cells, and a guess is never silent. All tables here are simulated."""

import io
import os
import re

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from tests.facts import states
from tests.results.following import command_in, follow, seats, warnings_in

PARTIES = ["Kék", "Piros", "Zöld", "Sárga", "Lila", "Barna"]
FIGURES = ["share", "total", "mark", "rank"]
DECOYS = ["age", "sex", "id", "place", "voters", "before", "sitting", "name"]


def word(rng, n=7):
    return "".join(rng.choice(list("bdgklmrtz")) + rng.choice(list("aeiou")) for _ in range(n // 2))


def election(rng, n_districts=30, n_parties=4):
    """A table with every column that a file might have, under names that say what each is."""
    strength, rows = rng.dirichlet(np.full(n_parties, 6)), []
    for d in range(n_districts):
        stands = np.flatnonzero((np.arange(n_parties) < 2) | (rng.random(n_parties) < 0.8))
        stands = rng.permutation(stands)
        votes = np.rint(rng.dirichlet(20 * strength[stands] + 1) * rng.normal(3000, 300))
        votes = 10 * votes + np.arange(len(stands))  # so that nobody ties
        order, district = (-votes).argsort().argsort(), word(rng, 9).title()
        for place, party in enumerate(stands):
            own = {"party": PARTIES[party], "votes": int(votes[place]), "place": place + 1}
            own |= {
                "region": f"R{'abcdefghijklmn'[d // 6]}",
                "number": d % 6 + 1,
                "district": district,
            }
            own |= {"share": f"{100 * votes[place] / votes.sum():.2f}", "total": int(votes.sum())}
            own |= {"mark": "" if order[place] else "Igen", "rank": order[place] + 1}
            own |= {
                "age": rng.integers(25, 75),
                "sex": rng.choice(["f", "n"]),
                "id": 7000 + len(rows),
            }
            own |= {
                "voters": int(votes.sum() * 1.6),
                "before": int(votes[place] * rng.uniform(0.6, 1.4)),
            }
            own |= {
                "sitting": rng.choice(["", "", "ül"]),
                "name": f"{word(rng)} {word(rng)}".title(),
            }
            rows.append(own)
    return pd.DataFrame(rows)


def winners(table):
    return table[table["rank"] == 1].party.value_counts().to_dict()


def saved(table, path, titles=None):
    """The table as a file, under titles that mean nothing."""
    table.to_csv(
        path,
        index=False,
        header=titles or [f"q{'abcdefghijklmnopqrstuvwxyz'[i]}x" for i in range(table.shape[1])],
    )
    return path


@pytest.mark.parametrize("figure", FIGURES)
def test_one_figure_of_the_file_confirms_the_reading(tmp_path, figure):
    table = election(np.random.default_rng(0))
    path = saved(table[["district", "name", "age", "party", "votes", figure]], tmp_path / "t.csv")
    results = gk.read_results(path)
    assert seats(results) == winners(table)
    assert states(results.notes[0], "content", "votes = qex", "agree", "'qfx'")
    assert not warnings_in(results)


def test_a_district_may_take_two_columns(tmp_path):
    table = election(np.random.default_rng(1))
    results = gk.read_results(
        saved(table[["region", "number", "party", "votes", "share"]], tmp_path / "t.csv")
    )
    assert (seats(results), results.table.district[0]) == (winners(table), "Ra 1")


def test_a_wide_files_parties_add_up_to_its_total(tmp_path):
    table = election(np.random.default_rng(2))
    wide = table.pivot(index=["district", "voters", "total"], columns="party", values="votes")
    wide = wide.reset_index()
    results = gk.read_results(
        saved(wide, tmp_path / "t.csv", ["ka", "jog", "össz", *wide.columns[3:]])
    )
    assert seats(results) == winners(table)
    assert states(results.notes[0], "agree", "totals", "'össz'")


def test_without_a_figure_the_error_shows_rows_and_a_command_that_works(cli, tmp_path):
    table = election(np.random.default_rng(3))
    path = saved(
        table[["party", "votes", "district"]], tmp_path / "my file's.csv", ["a b", "$c", "d,e"]
    )
    run = cli("audit", path)
    assert run.code == 2
    assert re.search("no district column.*--party and --votes", run.err)
    first = table.iloc[0]
    assert re.search(f"{first.district} +{first.party} +{first.votes}", run.err)
    results, followed = follow(path)
    assert (seats(results), followed) == (winners(table), True)
    assert ["a guess" in text for text in warnings_in(results)] == [True]


def test_a_rival_reading_is_named_and_no_command_is_printed(cli, tmp_path):
    table = election(np.random.default_rng(4))
    path = saved(table[["district", "party", "votes", "before"]], tmp_path / "t.csv")
    said = cli("inspect", path).err
    assert states(said, "votes could also")
    assert command_in(said.splitlines()) is None
    assert states(said, "--official", "terminal")


def test_one_error_names_every_remedy(cli, tmp_path):
    table = election(np.random.default_rng(5))[["district", "party", "votes"]].astype(str)
    table.loc[7, "votes"] = ""
    said = cli("inspect", saved(table, tmp_path / "t.csv")).err
    assert "no district column" in said
    assert "votes are missing" in said
    assert "--exclude qcx=" in command_in(said.splitlines())


def test_a_frame_gets_a_call_in_python():
    table = election(np.random.default_rng(6))
    frame = table[["district", "party", "votes"]].set_axis(list("abc"), axis=1)
    with pytest.raises(gk.InputError) as error:
        gk.read_results(frame)
    call = str(error.value).splitlines()[-1]
    assert seats(eval(call, {"gk": gk, "table": frame})) == winners(table)


def test_where_nothing_works_the_error_shows_what_is_needed():
    with pytest.raises(gk.InputError, match=r"\n  district,party,votes"):
        gk.read_results(io.StringIO("a,b,c\nx,y,z\nu,v,w"))


def test_a_first_row_of_results_is_never_taken_for_titles(tmp_path):
    table = election(np.random.default_rng(7))
    table["votes"] = table.votes.map("{:,}".format)
    table[["district", "party", "votes", "share"]].to_csv(
        tmp_path / "t.csv", index=False, header=False
    )
    results, followed = follow(tmp_path / "t.csv")
    assert (len(results.table), followed) == (len(table), True)


def test_precincts_of_the_same_people_are_added_up(tmp_path):
    table = election(np.random.default_rng(8))
    parts = [
        table.assign(part=name, votes=table.votes // n) for name, n in (("Alsó", 3), ("Felső", 2))
    ]
    rows = pd.concat(parts).sort_values(["district", "part"], kind="stable")
    results, _ = follow(
        saved(rows[["district", "part", "name", "party", "votes"]], tmp_path / "t.csv")
    )
    assert (seats(results), results.table.votes.sum()) == (winners(table), rows.votes.sum())


@pytest.mark.slow
def test_tables_in_any_order_are_read_rightly_or_with_a_warning(tmp_path):
    """GERRYKERN_FUZZ sets the number of tries."""
    n, n_right, n_stopped = int(os.environ.get("GERRYKERN_FUZZ", "400")) // 5, 0, 0
    for seed in range(n):
        rng = np.random.default_rng(seed)
        table = election(rng, rng.choice([8, 20, 60]), rng.integers(2, 7))
        titles = [["district"], ["region", "number"], ["region", "district"]][rng.integers(3)]
        titles += ["party", "votes", *rng.choice(FIGURES, rng.integers(3), replace=False)]
        titles += list(rng.choice(DECOYS, rng.integers(5), replace=False))
        order = rng.choice(["as it is", "as it is", "party", "name"])
        rows = table if order == "as it is" else table.sort_values(order, kind="stable")
        results, _ = follow(saved(rows[rng.permutation(titles)], tmp_path / "t.csv"))
        is_right = results is not None and seats(results) == winners(table)
        is_right = is_right and sorted(results.table.votes) == sorted(table.votes)
        assert is_right or results is None or warnings_in(results), (seed, titles, order)
        n_right += is_right
        n_stopped += results is None
    assert n_right >= 0.75 * n
    assert n_right + n_stopped >= 0.9 * n
