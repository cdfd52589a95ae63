"""How many real files are read rightly once their titles mean nothing.

Each file is read as published, with whatever flags it needs. Then its titles are replaced, and it
is read with no flags, or else by the command that the error prints. Run it with
``python -m benchmarks.untitled``.
"""

import csv
import io
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

import gerrykern as gk
from benchmarks.suite.data import real_data
from gerrykern.results.files import load
from gerrykern.results.options import Options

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
        **{"district": "선거구명 전체", "party": "정당", "candidate": "이름", "votes": "득표"},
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
        **{"election": "date", "district": "election_id"},
        **{"repeats": "separate", "drop_incomplete": True},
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
    """A meaningless title for each real one. Equal titles stay equal, and blank ones blank."""

    def __missing__(self, title):
        letters = "".join("qxzjkvwy"[int(digit)] for digit in f"{len(self) + 64:o}")
        return self.setdefault(title, title and letters)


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
        table = load.open_sheets(*load.gather([path], 1000, [])[0], Options(sheet=sheet), [])[0]
        with target.open("w", newline="", encoding="utf-8") as file:
            columns = (table.cells(i).text() for i in range(len(table.header)))
            header = [titles[title] for title in table.header]
            csv.writer(file).writerows([*table.rows_above, header, *zip(*columns, strict=True)])
    return target


def inspect(words):
    """The exit code, output and notes of a command."""
    program = [Path(sys.executable).with_name("gerrykern"), *words, "--format", "csv"]
    done = subprocess.run(program, capture_output=True, encoding="utf-8", check=False)
    return done.returncode, done.stdout, done.stderr.splitlines()


def share_in_place(expected, found):
    """The share of the seats that fall, in the same elections, to parties of the same results.

    Names cannot be compared, so elections are paired by their seats, and parties by their rank.
    """

    def by_election(parties):
        groups = parties[parties.seats > 0].groupby("election")
        return [
            (some.seats.sum(), some.votes.max(), sorted(some.seats)[::-1]) for _, some in groups
        ]

    wanted, given, shared = by_election(expected), by_election(found), 0
    for seats, votes, ranked in sorted(wanted, reverse=True):
        if given:
            nearest = min(given, key=lambda e: abs(e[0] / seats - 1) + abs(e[1] / votes - 1))
            if abs(nearest[1] / votes - 1) < 0.05:
                shared += sum(map(min, ranked, nearest[2]))
                given.remove(nearest)
    return shared / max(expected.seats.sum(), found.seats.sum())


def trial(raw, pattern, arguments):
    """How the file is read without its titles: by what means, how rightly, and if with a warning."""
    paths = sorted(raw.glob(pattern))
    if "eggers" in pattern:
        expected = gk.read_results(paths[0], join=paths[1], **arguments)
    else:
        expected = gk.read_results(paths, **arguments)
    with tempfile.TemporaryDirectory() as folder:
        titles = Titles()
        copies = [without_titles(p, Path(folder), titles, arguments.get("sheet")) for p in paths]
        code, out, notes = inspect(["inspect", *copies])
        command = next((line for line in notes if line.startswith("gerrykern inspect")), "")
        if command:
            code, out, notes = inspect(shlex.split(command)[1:])
    if code:
        return {"means": "refused", "share": 0.0, "warned": True}
    found = pd.read_csv(io.StringIO(out), dtype={"election": str})
    return {
        "means": "command" if command else "unaided",
        "share": share_in_place(expected.parties(), found),
        "warned": any("Warning: " in line for line in notes),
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
