"""Read election results as they are published."""

from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import pandas as pd

from gerrykern.results.account import origin
from gerrykern.results.checks.doubts import warn_of_doubts
from gerrykern.results.checks.places import check_places, place_of
from gerrykern.results.checks.reconcile import reconcile
from gerrykern.results.columns.choose import choose_layout
from gerrykern.results.combine import carried_over, combine, under_name
from gerrykern.results.files import counties, load
from gerrykern.results.options import MAX_MB, Options, as_list, flag
from gerrykern.results.rows.extract import extract
from gerrykern.results.rows.reading import Reading, Rows
from gerrykern.results.rows.years import election_years
from gerrykern.results.rules import candidates, contests, lumps, parties, regions, totals
from gerrykern.results.rules.aliases import read_aliases
from gerrykern.results.rules.electorates import read_electorates
from gerrykern.results.rules.repeats import resolve_repeats
from gerrykern.results.rules.unopposed import dropped_with_winners
from gerrykern.results.table import Results, coded, origin_of, with_origin
from gerrykern.results.text.merging import one_spelling
from gerrykern.results.text.spelling import tidied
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
    electorate: str | None = None,
    name: str | None = None,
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
    columns: Columns = None,
) -> Results:
    """Read results into one checked table of candidates. Every argument but `source` is optional.

    Whatever is dropped, merged or guessed is counted in the result's ``notes``. Where two
    readings are possible, an :class:`InputError` names the argument that settles it. A note that
    starts with "Warning:" says where the result may be wrong.

    Parameters
    ----------
    source : path, "-", open file, pandas or polars frame, or a list of these
        CSV or TSV (also gzipped or zipped), xlsx, xls, ods, Parquet or Stata.
    election, district, party, candidate : str or list of str
        The columns that together name each. With no election column, a file is one election.
    votes : str or list of str
        The column of counts; several are summed.
    parties : list of str
        For a wide table, the column of each party. "first..last" is a range of columns.
    winner : str
        A column that marks winners, or names them. It breaks ties, and checks the result.
    seats : str
        A column of districts' seats. Those with more than one are dropped.
    electorate : str
        A column of the number of people entitled to vote in each district. With it, an audit
        splits the seats that come from district size into apportionment and turnout.
    name : str
        What to call the election, if the results hold just one.
    where, exclude : dict
        Keep, or drop, the rows in which a column has a value, or one of a list of values.
    aliases : dict or path
        Labels to count as another party or a coalition; a file has the columns label, party
        and, if wanted, election. The label of a candidate who has no party may be their name.
    join : path or frame
        A second table, matched to the rows on the columns that the two share.
    repeats : {"sum", "separate"}
        Whether a party's several rows in a district are parts to add up, or rival candidates.
    fusion : bool
        Whether one name under several parties in a district is one candidate. By default, it
        is where the file shows that.
    drop_incomplete : bool
        Drop districts where some candidate's votes are missing or unreadable, rather than stop.
    sheet, encoding, decimal : str
        The workbook's sheet, the text's encoding, and the decimal mark ("." or ",").
    max_mb : float
        Refuse a file of more megabytes than this, unpacked.
    columns : list of str
        For a table without a header, the names of all its columns, in order.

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
    chosen = {"election": election, "district": district, "party": party, "votes": votes}
    chosen |= {"parties": parties, "candidate": candidate, "winner": winner, "seats": seats}
    chosen["electorate"] = electorate
    roles = {role: [str(title) for title in as_list(given)] for role, given in chosen.items()}
    listed = columns.split(",") if isinstance(columns, str) else as_list(columns)
    header = tuple(tidied(list(map(str, listed))))
    if name is not None and not (name := tidied([str(name)])[0]):
        raise InputError(f"{flag('name')} is blank. Give the election a name, or leave it out.")
    filters = (where or {}, exclude or {})
    options = Options(
        roles, *filters, repeats, fusion, drop_incomplete, sheet, encoding, decimal, max_mb, header
    )
    options = replace(options, named=bool(name))
    if isinstance(source, Results) and aliases is None and not any((*roles.values(), *filters)):
        return under_name(source, name) if name else source
    sources = list(source) if isinstance(source, list | tuple | Generator | map) else [source]
    if not sources:
        raise InputError("The list of files is empty. Give at least one.")
    results = _read(sources, options, aliases, join, name)
    given = chosen | {"name": name, "where": where, "exclude": exclude, "aliases": aliases}
    given |= {"join": join, "repeats": repeats, "fusion": fusion, "sheet": sheet}
    given |= {"encoding": encoding, "decimal": decimal, "columns": columns}
    given |= {
        "drop_incomplete": drop_incomplete or None,
        "max_mb": None if max_mb == MAX_MB else max_mb,
    }
    return with_origin(under_name(results, name) if name else results, _origin(sources, given))


def _origin(sources: list[Any], arguments: dict[str, Any]) -> origin.Origin:
    inputs = [origin_of(each) if isinstance(each, Results) else each for each in sources]
    given = {name: value for name, value in arguments.items() if value is not None}
    return origin.called("gk.read_results", inputs if len(inputs) > 1 else inputs[0], given)


def _read(
    sources: list[Any], options: Options, mapping: Any, join: Any, called: str | None
) -> Results:
    notes: list[str] = []
    aliases = read_aliases(mapping, options.max_mb, notes)
    unused = {alias for alias in aliases if not alias.repair}
    plain = replace(options, sheet=None, columns=())
    other = None if join is None else load.one_sheet(join, plain, notes)
    frames = [_as_frame(source) if isinstance(source, Results) else source for source in sources]
    parts, places = [], []
    tables = counties.batches(load.gather(frames, options.max_mb, notes))
    for batch, prefix in tables:
        own: list[str] = []
        sheet = counties.stacked([load.open_sheet(*each, options, own) for each in batch], own)
        sheet = sheet if other is None else load.join(sheet, other, own)
        # Several files stay several elections: one name must not pool them.
        name = called if called and len(tables) == 1 else batch[0][1]
        sheet, layout = choose_layout(sheet, options, own)
        layout = replace(layout, election_prefix=prefix) if prefix and layout.election else layout
        reading = Reading(sheet, layout, options, own)
        part, rows = _read_sheet(reading, name, aliases, unused)
        parts.append((sheet.name, part))
        if len(tables) > 1:
            places.append(place_of(rows, reading))
    check_places(places, notes)
    earlier = [source for source in sources if isinstance(source, Results)]
    results = combine(parts, notes)
    for source in earlier:
        results._dropped.append(carried_over(source.dropped, results, options, aliases, unused))
        results._years = {**results._years, **source._years}
    if unused:
        results.notes.append(
            "Some aliases went unused, since no party has their labels "
            f"{listing(sorted(a.label for a in unused))}."
        )
    results.notes += [note for source in earlier for note in source.notes]
    return results


def _as_frame(results: Results) -> pd.DataFrame:
    electorate = coded(results).electorate
    return results.table if electorate is None else results.table.assign(electorate=electorate)


def _read_sheet(
    reading: Reading, name: str, aliases: list[parties.Alias], unused: set[parties.Alias]
) -> tuple[Results, Rows]:
    """Apply the rules, in an order that matters: each relies on those before it."""
    sheet, layout, notes = reading.sheet, reading.layout, reading.notes
    rows = read = extract(reading, name)
    rows = rows.but(party=one_spelling(rows.party, "party", notes, rows.race))
    rows = lines = _applied(
        rows,
        reading,
        parties.mark_independents,
        candidates.drop_non_candidates,
        candidates.count_party_votes_once,
        totals.drop_part_totals,
        regions.drop_district_totals,
        contests.drop_multi_member,
        candidates.check_counts,
    )
    rows = _applied(rows, reading, resolve_repeats, contests.drop_hidden_multi_member)
    candidates.refuse_shares(rows, reading)
    rows = _applied(rows, reading, contests.drop_unopposed, lumps.divide_lumps)

    rows = parties.under_aliases(rows, reading, aliases, unused)
    won = contests.decide(rows, reading)
    independents = rows[rows.alone & (won > 0)]
    parties.name_winners(independents[~lumps.warn_of_lumps(independents, reading)], reading)
    reconcile(read, lines, rows, won, reading)
    warn_of_doubts(rows, reading)
    rows = parties.parties_of_one(rows, reading)
    kind = layout.name or ("wide" if layout.parties else "long")
    layouts = [f"{sheet.name}: {kind}; {layout.describe()}"]
    electorate = read_electorates(read, rows, reading)
    columns = (rows.election, rows.district, rows.party, rows.votes, won)
    years = election_years(rows, reading)
    dropped = dropped_with_winners(reading, aliases, unused, rows.party)
    return Results(*columns, notes, layouts, [dropped], electorate, years), rows


def _applied(rows: Rows, reading: Reading, *rules: Callable[[Rows, Reading], Rows]) -> Rows:
    for rule in rules:
        if not len(rows := rule(rows, reading)):
            raise reading.nothing_left()
    return rows
