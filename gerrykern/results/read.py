"""Read election results as they are published."""

from __future__ import annotations

from collections.abc import Generator, Mapping, Sequence
from inspect import signature
from typing import Any, TypeAlias

from gerrykern.results.advice import with_whole_remedy
from gerrykern.results.combine import under_name
from gerrykern.results.inputs import FOR_FILES, Inputs, options_of
from gerrykern.results.official.choosing import read_officially
from gerrykern.results.official.comparison import as_official
from gerrykern.results.options import MendableError
from gerrykern.results.publishers.layout import ROLES
from gerrykern.results.table import Results, origin_of, with_origin
from gerrykern.support.errors import InputError, listing
from gerrykern.tables import origin
from gerrykern.tables.options import MAX_MB, flag
from gerrykern.tables.spelling import tidied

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
    parts: Columns = None,
    allies: Any = None,
    guessed: bool = False,
    official: Sequence[int] | Mapping[str, int] | str | None = None,
) -> Results:
    """Read results into one checked table of candidates. Every argument but `source` is optional.

    Whatever is dropped, merged or guessed is counted in the result's ``notes``. Where two
    readings are possible, an :class:`InputError` names the argument that settles it. A note that
    starts with "Warning:" says where the result may be wrong.

    Parameters
    ----------
    source : path, "-", open file, pandas or polars frame, or a list of these
        CSV or TSV (also gzipped or zipped), xlsx, xls, ods, JSON, XML, a saved web page,
        Parquet, Stata or R data.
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
        What to call the election, if the results hold just one. Several files with no election
        column are then the regions of that election.
    where, exclude : dict
        Keep, or drop, the rows in which a column has a value, or one of a list of values. In
        a value, * stands for any text.
    aliases : dict or path
        Labels to count as another party or a coalition; a file has the columns label, party
        and, if wanted, election. The label of a candidate who has no party may be their name.
    join : path or frame, or a list of them
        More tables, each matched to the rows on the columns that they share, or else on the
        column that holds its ids.
    repeats : {"sum", "separate"}
        Whether a party's several rows in a district are parts to add up, or rival candidates.
    fusion : bool
        Whether one name under several parties in a district is one candidate. By default, it
        is where the file shows that.
    drop_incomplete : bool
        Drop districts where some candidate's votes are missing or unreadable, rather than stop.
    sheet, encoding, decimal : str
        The workbook's sheet or the list in JSON or XML, the text's encoding, and the decimal mark
        ("." or ",").
    max_mb : float
        Refuse a file of more megabytes than this, unpacked.
    columns : list of str
        For a table without a header, the names of all its columns, in order.
    parts : str or list of str
        The columns of counties or polling stations, the widest first. Their rows are added up.
    allies : dict or path
        Like `aliases`, for parties that had one candidate: their votes are added up. A file may
        have a column district, for alliances that held in some districts only.
    guessed : bool
        Warn that the other arguments are a guess. An error's advice sets it where it had a choice.
    official : list of int, or dict
        The seats of the largest parties in single-member districts, unopposed ones too, such as
        ``[411, 121]`` or ``{"Lab": 411, "Con": 121}``. The reading must give them, to within a
        seat or two. If the other arguments leave it open, the one that does is searched for.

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
    arguments = {name: value for name, value in locals().items() if name != "source"}
    given = given_among(arguments)
    if name is not None:
        name = tidied([str(name)])[0]
        if not name:
            raise InputError(f"{flag('name')} is blank. Give the election a name, or leave it out.")
        given["name"] = name
    options_of(given)  # so that a bad argument is refused before any file is read
    wanted = None if official is None else as_official(official)
    if isinstance(source, Results):
        if for_files := [each for each in FOR_FILES if each in given]:
            raise InputError(
                f"{flag(for_files[0])} says how to read a file, and these results have been read "
                "already. Give it when reading the file."
            )
        if given.keys() <= {"name", "max_mb"}:
            return under_name(source, name) if name else source
    sources = sources_in(source)
    inputs = Inputs(sources, given)
    if wanted:
        results = read_officially(inputs, given, wanted)
    else:
        try:
            results = inputs.read(given)
        except MendableError as error:
            raise with_whole_remedy(error, sources, given, inputs.read) from None
    return with_origin(results, _origin(sources, given))


def sources_in(source: Readable) -> list[Any]:
    """One source or several, as a list."""
    sources = list(source) if isinstance(source, list | tuple | Generator | map) else [source]
    if not sources:
        raise InputError("The list of files is empty. Give at least one.")
    return sources


def given_among(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Those of some arguments of `read_results` that differ from their defaults."""
    known = list(signature(read_results).parameters)[1:]
    if unknown := [name for name in arguments if name not in known]:
        raise InputError(
            f"read_results has no argument {unknown[0]!r}. It has {listing(known, 30)}."
        )
    return {name: value for name, value in arguments.items() if _is_given(name, value)}


def _is_given(name: str, value: Any) -> bool:
    if name in ("where", "exclude", "join", *ROLES) and isinstance(value, dict | list):
        return bool(value)
    unset = {"drop_incomplete": False, "guessed": False, "max_mb": MAX_MB}
    return value is not None and not (name in unset and value == unset[name])


def _origin(sources: list[Any], arguments: dict[str, Any]) -> origin.Origin:
    inputs = [origin_of(each) if isinstance(each, Results) else each for each in sources]
    return origin.origin_of_call(
        "gk.read_results", inputs if len(inputs) > 1 else inputs[0], arguments
    )
