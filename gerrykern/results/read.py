"""Read election results as they are published."""

from collections.abc import Generator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from gerrykern.results.aliases import read_aliases
from gerrykern.results.columns import choose_layout
from gerrykern.results.combine import combine
from gerrykern.results.extract import extract
from gerrykern.results.files import load
from gerrykern.results.files.sheet import Sheet
from gerrykern.results.options import MAX_MB, Options, as_list
from gerrykern.results.rows import Reading
from gerrykern.results.rules import candidates, contests, names
from gerrykern.results.rules.repeats import resolve_repeats
from gerrykern.results.table import Results
from gerrykern.support.errors import InputError, listing

#: Results, a path, an open file, a pandas or polars frame, or a list of any but the first.
Readable: TypeAlias = Any
Columns: TypeAlias = str | Sequence[str] | None


def read_results(
    source: Readable,
    election: Columns = None,
    district: Columns = None,
    party: Columns = None,
    votes: Columns = None,
    *,
    parties: Columns = None,
    candidate: Columns = None,
    winner: str | None = None,
    seats: str | None = None,
    where: Mapping[str, Any] | None = None,
    exclude: Mapping[str, Any] | None = None,
    aliases: Any = None,
    join: Any = None,
    repeats: str | None = None,
    fusion: bool | None = None,
    drop_incomplete: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    max_mb: float = MAX_MB,
) -> Results:
    """Read results into one checked table of candidates. Every argument but `source` is optional.

    Whatever is dropped, merged or guessed is counted in the result's ``notes``. Where two
    readings are possible, an :class:`InputError` names the argument that settles it.

    Parameters
    ----------
    source : path, "-", open file, pandas or polars frame, or a list of these
        CSV or TSV (also gzipped or zipped), xlsx, xls, ods or Parquet.
    election, district, party, candidate : str or list of str
        The columns that together name each. With no election column, a file is one election.
    votes : str or list of str
        The column of counts; several are summed.
    parties : list of str
        For a wide table, the column of each party. "first..last" is a range of columns.
    winner : str
        A column that marks winners (in a wide table, names them). It breaks ties.
    seats : str
        A column of districts' seats. Those with more than one are dropped.
    where, exclude : dict
        Keep, or drop, the rows in which a column has a value, or one of a list of values.
    aliases : dict or path
        Labels to count as another party or a coalition; a file has the columns label, party
        and, if wanted, election.
    join : path or frame
        A second table, matched to the rows on the columns that the two share.
    repeats : {"sum", "separate"}
        Whether a party's several rows in a district are parts to add up, or rival candidates.
    fusion : bool
        Whether one name under several parties in a district is one candidate.
    drop_incomplete : bool
        Drop districts where some candidate's votes are missing, rather than stop.
    sheet, encoding, decimal : str
        The workbook's sheet, the text's encoding, and the decimal mark ("." or ",").
    max_mb : float
        Refuse a file of more megabytes than this, unpacked.

    Examples
    --------
    >>> import io
    >>> file = io.StringIO("Ward;LAB;CON;Total\\nEast;1.200;900;2.100\\nWest;700;1.050;1.750")
    >>> results = read_results(file, parties=["LAB", "CON"])
    >>> results.parties()[["party", "votes", "seats"]]
      party  votes  seats
    0   CON   1950    1.0
    1   LAB   1900    1.0
    >>> results.notes[0]
    'Took columns by their names: district = Ward.'
    """
    columns = {"election": election, "district": district, "party": party, "votes": votes}
    columns |= {"parties": parties, "candidate": candidate, "winner": winner, "seats": seats}
    roles = {role: [str(name) for name in as_list(given)] for role, given in columns.items()}
    filters = (where or {}, exclude or {})
    options = Options(
        roles, *filters, repeats, fusion, drop_incomplete, sheet, encoding, decimal, max_mb
    )
    if isinstance(source, Results) and aliases is None and not any((*roles.values(), *filters)):
        return source
    sources = list(source) if isinstance(source, list | tuple | Generator | map) else [source]
    if not sources:
        raise InputError("The list of files is empty. Give at least one.")
    return _read(sources, options, aliases, join)


def _read(sources: list[Any], options: Options, mapping: Any, join: Any) -> Results:
    notes: list[str] = []
    aliases = read_aliases(mapping, options.max_mb, notes)
    unused = set(aliases)
    other = None if join is None else load.one_sheet(join, replace(options, sheet=None), notes)
    frames = [source.table if isinstance(source, Results) else source for source in sources]
    parts = []
    for item, name in load.gather(frames, options.max_mb, notes):
        own: list[str] = []
        sheet = load.open_sheet(item, name, options, own)
        sheet = sheet if other is None else load.join(sheet, other, own)
        parts.append((sheet.name, _read_sheet(sheet, name, options, aliases, unused, own)))
    if unused:
        notes.append(
            f"No party has the aliases' labels {listing(sorted(a.label for a in unused))}."
        )
    notes += [note for source in sources if isinstance(source, Results) for note in source.notes]
    return combine(parts, notes)


def _read_sheet(
    sheet: Sheet,
    name: str,
    options: Options,
    aliases: list[names.Alias],
    unused: set[names.Alias],
    notes: list[str],
) -> Results:
    """Apply the rules, in an order that matters: each relies on those before it."""
    layout = choose_layout(sheet, options, notes)
    reading = Reading(sheet.with_missing(layout.missing), layout, options, notes)
    rows = extract(reading, name)
    rows = rows.but(party=names.one_spelling(rows.party, "party", notes, rows.race))
    rows = names.mark_independents(rows, reading)
    rows = candidates.drop_non_candidates(rows, reading)
    rows = candidates.check_counts(rows, reading)
    rows = resolve_repeats(rows, reading)
    candidates.refuse_shares(rows, reading)
    rows = candidates.drop_summaries(rows, reading)
    rows = contests.drop_unopposed(rows, reading)
    if not len(rows):
        raise reading.nothing_left()

    usual = [names.Alias(*pair) for pair in layout.aliases.items()]
    rows, _ = names.apply_aliases(rows, usual, notes)
    rows, used = names.apply_aliases(rows, aliases, notes)
    unused -= used
    if used:
        rows = names.mark_independents(rows, reading)
    won = contests.decide(rows, reading)
    rows = names.parties_of_one(rows, reading)
    kind = layout.name or ("wide" if layout.parties else "long")
    layouts = [f"{sheet.name}: {kind}; {layout.describe()}"]
    return Results(rows.election, rows.district, rows.party, rows.votes, won, notes, layouts)
