"""The reader's flags, and reading what a command names: files, or public sets."""

from dataclasses import asdict, dataclass, replace
from os.path import lexists
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import gerrykern as gk
from gerrykern.cli import console

if TYPE_CHECKING:
    from gerrykern.results.table import Results


def _column(text: str) -> Any:
    return Option(metavar="COLUMN", help=text)


@dataclass
class ReadingFlags:
    """One flag for each argument of `read_results`, and one for how its notes are printed."""

    election: Annotated[
        list[str] | None,
        _column("The column that names the election. Write a,b if it takes several."),
    ] = None
    district: Annotated[
        list[str] | None,
        _column("The column that names the district. Write a,b if it takes several."),
    ] = None
    party: Annotated[list[str] | None, _column("The column that names the party.")] = None
    votes: Annotated[
        list[str] | None, _column("The column of votes. Write a,b to add several up.")
    ] = None
    parties: Annotated[
        list[str] | None,
        _column("If each party has a column of votes, those columns: a,b or first..last."),
    ] = None
    candidate: Annotated[list[str] | None, _column("The column that names the candidate.")] = None
    winner: Annotated[
        str | None,
        _column(
            "The column that marks or names the winner. It breaks ties and checks the reading."
        ),
    ] = None
    seats: Annotated[
        str | None, _column("The column of a district's seats. Those with several are left out.")
    ] = None
    electorate: Annotated[
        str | None, _column("The column that counts the people entitled to vote.")
    ] = None
    name: Annotated[
        str | None,
        Option(
            metavar="TEXT",
            help="What to call a single election, whose regions may be several files.",
        ),
    ] = None
    where: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN=VALUE",
            help="Keep only the rows with this value, in which * is any text. May be repeated.",
        ),
    ] = None
    exclude: Annotated[
        list[str] | None,
        Option(metavar="COLUMN=VALUE", help="Drop the rows with this value. May be repeated."),
    ] = None
    aliases: Annotated[
        str | None,
        Option(
            metavar="FILE",
            help="A table of labels to count as another party, with the columns label,party and "
            "perhaps election.",
        ),
    ] = None
    allies: Annotated[
        str | None,
        Option(
            metavar="FILE",
            help="Like --aliases, for parties that had one candidate: their votes are added up. "
            "A column district limits an alliance to some districts.",
        ),
    ] = None
    join: Annotated[
        list[str] | None,
        Option(
            metavar="FILE", help="Another table, joined on shared columns or ids. May be repeated."
        ),
    ] = None
    parts: Annotated[
        list[str] | None,
        _column("The column of counties or polling stations, whose rows are added up."),
    ] = None
    repeats: Annotated[
        str | None,
        Option(
            metavar="sum|separate",
            help="Whether a party's several rows in a district are parts to add up, or rival "
            "candidates.",
        ),
    ] = None
    fusion: Annotated[
        bool | None,
        Option(
            "--fusion/--no-fusion",
            help="Whether one name under several parties in a district is one candidate.",
        ),
    ] = None
    drop_incomplete: Annotated[
        bool, Option("--drop-incomplete", help="Drop districts with missing or unreadable votes.")
    ] = False
    sheet: Annotated[
        str | None, Option(metavar="NAME", help="The workbook's sheet, or the list in JSON or XML.")
    ] = None
    encoding: Annotated[
        str | None,
        Option(
            metavar="NAME", help="The text's encoding, such as cp1250. By default it is detected."
        ),
    ] = None
    decimal: Annotated[str | None, Option(metavar=".|,", help="The decimal mark.")] = None
    max_mb: Annotated[
        float | None, Option(help="Refuse a file of more megabytes than this. [default: 1000]")
    ] = None
    columns: Annotated[
        str | None, Option(metavar="A,B,...", help="Names all columns of a file without a header.")
    ] = None
    guessed: Annotated[
        bool, Option("--guessed", help="Warn that the other flags are an unchecked guess.")
    ] = False
    official: Annotated[
        str | None,
        Option(
            metavar="SEATS",
            help="The official seats of the largest parties, as 411,121,72 or Lab=411,Con=121. "
            "They check the reading, or find it.",
        ),
    ] = None
    all_notes: Annotated[
        bool, Option("--all-notes", help="Print every note of every file, in full.")
    ] = False

    def arguments(self) -> dict[str, Any]:
        """Return the flags as keyword arguments of `read_results`."""
        options = {key: value for key, value in asdict(self).items() if value is not None}
        options |= {key: _conditions(key, options.get(key, [])) for key in ("where", "exclude")}
        del options["all_notes"]
        return options

    def read(self, names: list[str], prefix: str = "") -> "Results":
        """Read files and public sets, and print the notes."""
        from gerrykern.datasets.public import DATASETS
        from gerrykern.results.combine import combine
        from gerrykern.tables.notes import summary

        options = self.arguments()
        public = [name for name in names if name in DATASETS and not lexists(name)]
        files = [name for name in names if name not in public]
        called = options.pop("name", None) if public else None
        # Beside the user's own files, the flags describe those, and not a public set.
        public_options = {} if files or prefix else options
        parts = [(name, gk.datasets.load(name, **public_options)) for name in public]
        if files:
            parts.append((", ".join(files), self._read_files(files, options, may_ask=not prefix)))
            if public and self != ReadingFlags(all_notes=self.all_notes):
                console.note(f"{prefix}The flags do not apply to {', '.join(public)}.")
        results = gk.read_results(combine(parts, []), name=called)
        lines, cut = (results.notes, False) if self.all_notes else summary(results.notes)
        console.note(*(prefix + line for line in lines))
        if cut:
            console.note(
                f"{prefix}Add --all-notes to see all {len(results.notes):,} notes in full."
            )
        return results

    def _read_files(self, files: list[str], options: dict[str, Any], may_ask: bool) -> "Results":
        """Read, and ask if need be. The answers become these flags, which a page cites."""
        from gerrykern.results.options import UndecidedError

        try:
            return gk.read_results(files, **options)
        except UndecidedError as error:
            from gerrykern.cli.asking import ask_for_reading, can_ask
            from gerrykern.results.advice import as_words

            if not (may_ask and can_ask(files)):
                raise
            given = {name: value for name, value in options.items() if value or name == "fusion"}
            answers = ask_for_reading(files, given, error)
        self.guessed = False
        for name, value in answers.items():
            texts = as_words({name: value})[1::2]
            setattr(self, name, texts if isinstance(value, list | dict) else value)
        return gk.read_results(files, **answers)

    def read_reference(self, names: list[str]) -> "Results":
        """Read a reference, without the flags that choose or name what is audited.

        The flags that name columns apply only if the reference has those columns.
        """
        from gerrykern.tables.options import MissingColumnError

        if self.where or self.exclude:
            console.note("Training set: read without --where and --exclude.")
        try:
            shared = replace(
                self, where=None, exclude=None, electorate=None, name=None, official=None
            )
            return shared.read(names, "Training set: ")
        except MissingColumnError:
            console.note(
                "Training set: lacks the named columns, so it is read without those flags."
            )
            plain = ReadingFlags(aliases=self.aliases, max_mb=self.max_mb, all_notes=self.all_notes)
            return plain.read(names, "Training set: ")


def _conditions(flag: str, entries: list[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for entry in entries:
        column, equals, value = entry.partition("=")
        if not equals:
            raise gk.InputError(f"--{flag} {entry}: has no '='. Write it as COLUMN=VALUE.")
        found.setdefault(column.strip(), []).append(value)
    return found
