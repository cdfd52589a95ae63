"""How many real files are read rightly once their titles mean nothing.

Each file is read as published, with whatever flags it needs. Then its titles are replaced, and it
is read with no flags, or else by the command that the error prints. Run it with
``python -m validation.untitled``.
"""

import csv
import re
import shlex
import sys
import tempfile
from pathlib import Path

import pandas as pd

import gerrykern as gk
from gerrykern.results.options import Options
from gerrykern.results.reshape.grid import with_whole_header
from gerrykern.results.text.vocabulary import INDEPENDENT
from gerrykern.tables.files import load
from gerrykern.tables.notes import warnings_among
from gerrykern.tables.spelling import plain_words
from tests.places import real_data
from tests.results.following import inspect

#: The files that have titles, each with the arguments that read it rightly under those.
FILES = {
    "australia-aec/*": {"party": "PartyAb"},
    "canada-2021/*": {},
    "canada-eventresults/*": {},
    "canada-provinces/*": {"parties": "APA..IND"},
    "france-2022/*": {},
    "france-2024-long/*": {},
    "germany-2025/*": {},
    "hungary-2014/*": {},
    "hungary-2018-nvi/*": {"exclude": {"eid": ""}},
    "india-ls2019-2024/*": {},
    "india-tcpd-loksabha/*": {},
    "japan-smd/*": {"district": "ku,kun"},
    "korea-2020/*": {
        "district": "선거구명 전체",
        "party": "정당",
        "candidate": "이름",
        "votes": "득표",
        "parts": "읍면동명,투표구명",
    },
    "malaysia-meco/*.csv": {},
    "malaysia-meco/*.parquet": {},
    "mexico-ine/*": {},
    "new-zealand/*": {},
    "quebec-json/*": {},
    "singapore-2020/*": {"district": "Constituency", "seats": "Seat"},
    "taiwan-2012/*": {},
    "uk-eggers-spirling/*": {
        "election": "date",
        "district": "election_id",
        "repeats": "separate",
        "drop_incomplete": True,
    },
    "uk-ge2024/*": {},
    "uk-ge2024-wide/*": {},
    "uk-local-2023/*": {},
    "uk-local-2024/*": {},
    "uk-local-2025/*": {},
    "us-fec-2016/*": {
        "sheet": "2016 US House Results by State",
        "exclude": {"D": "", "GENERAL VOTES": ""},
    },
    "us-georgia-clarity/*": {},
    "us-house-medsl-2018/*": {},
    "us-house-medsl-2024/*": {},
    "us-openelections/*": {},
    "us-state-medsl-2018/*": {},
    "us-stateleg-princeton/*": {"election": "State,Year", "parties": "Dem Votes,GOP Votes"},
    "us-wisconsin/*": {},
}
#: A reading is right if this share of the districts is. The rest are by-elections and the like.
NEARLY_ALL = 0.99


class Titles(dict):
    """A meaningless title for each real one. Equal titles stay equal, and blank ones blank.

    A wide table's "IND" or "Others" stays too, since it is a label that no cell repeats.
    """

    def __init__(self, *, is_wide):
        self.is_wide = is_wide

    def __missing__(self, title):
        if not title or (self.is_wide and INDEPENDENT.fullmatch(plain_words([title])[0] or "?")):
            return title
        return self.setdefault(title, "".join("qxzjkvwy"[int(d)] for d in f"{len(self) + 64:o}"))


def without_titles(path, folder, titles, sheet=None):
    """Write a copy of a file in which every title is replaced, and return its path."""
    target = folder / f"{titles[path.name]}.dat"
    if path.suffix in (".json", ".xml"):
        names = r'(?<=")\w+(?=":)' if path.suffix == ".json" else r'(?:(?<=<)|(?<=</))\w+|\w+(?==")'
        text = re.sub(r"<\?xml.*?>", "", path.read_text("utf-8"))
        target.write_text(re.sub(names, lambda found: titles[found[0]], text), "utf-8")
    elif path.parent.name == "us-wisconsin":  # whose other titles are its parties and candidates
        import openpyxl

        book = openpyxl.load_workbook(path)
        for cell in (cell for each in book for row in each.iter_rows(max_row=12) for cell in row):
            if cell.value == "Total Votes Cast":
                cell.value = titles[cell.value]
        book.save(target)
    else:
        table = load.open_sheets(*load.gather_files([path], 1000, [])[0], Options(sheet=sheet), [])[
            0
        ]
        table = with_whole_header(table, [])
        with target.open("w", newline="", encoding="utf-8") as file:
            columns = (table.cells(i).text() for i in range(len(table.header)))
            header = [titles[title] for title in table.header]
            csv.writer(file).writerows([*table.rows_above, header, *zip(*columns, strict=True)])
    return target


def share_in_place(expected, found):
    """The share of the districts that have the same first two, winning party and election.

    Names differ, so a district is known by the votes of its first two, and each party of each
    election is paired with the one that holds most of its seats.
    """

    def winners(results):
        table = results.table.sort_values(["votes", "won"], ascending=False)
        table["second"] = table.groupby(["election", "district"]).votes.shift(-1)
        first = table.drop_duplicates(["election", "district"])
        return first.assign(turn=first.groupby(["votes", "second"]).cumcount())

    wanted, given = winners(expected), winners(found)
    both = wanted.merge(given, on=["votes", "second", "turn"])
    for key in (["election"], ["election", "party"]):
        one, other = ([f"{name}_{side}" for name in key] for side in "xy")
        pairs = both.value_counts(one + other).reset_index()
        both = both.merge(pairs.drop_duplicates(one).drop_duplicates(other)[one + other])
    return len(both) / max(len(wanted), len(given))


def read_as_published(raw, pattern, arguments):
    paths = sorted(raw.glob(pattern))
    if "eggers" in pattern:
        return gk.read_results(paths[0], join=paths[1], **arguments)
    return gk.read_results(paths, **arguments)


def trial(raw, pattern, arguments):
    """How the file is read without its titles: by what means, how rightly, and if it warns."""
    paths = sorted(raw.glob(pattern))
    expected = read_as_published(raw, pattern, arguments)
    with tempfile.TemporaryDirectory() as folder:
        titles = Titles(is_wide="parties =" in expected.layouts[0])
        copies = [without_titles(p, Path(folder), titles, arguments.get("sheet")) for p in paths]
        found, said = inspect(["inspect", *copies])
        command = next((line for line in said if line.startswith("gerrykern inspect")), "")
        if command:
            found, said = inspect(shlex.split(command)[1:])
    if found is None:
        return {"means": "refused", "share": 0.0, "warned": True}
    return {
        "means": "command" if command else "unaided",
        "share": share_in_place(expected, found),
        "warned": bool(warnings_among(found.notes)),
    }


def main():
    raw = real_data() / "raw"
    wanted = [pattern for pattern in FILES if any(map(pattern.startswith, sys.argv[1:] or [""]))]
    table = pd.DataFrame([trial(raw, pattern, FILES[pattern]) for pattern in wanted], wanted)
    is_right = table.share >= NEARLY_ALL
    print(table.assign(right=is_right).round(3).to_string())
    print(
        f"{is_right.sum()} of {len(table)} are right ({is_right.mean():.0%}), "
        f"{(is_right & (table.means == 'unaided')).sum()} of them unaided. "
        f"{(table.means == 'refused').sum()} are refused, and "
        f"{(~is_right & ~table.warned).sum()} wrong without a warning."
    )


if __name__ == "__main__":
    main()
