"""Any source as sheets. A file's kind is told by its first bytes, never by its name."""

from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any, TypeVar

from gerrykern.support.errors import InputError, listing
from gerrykern.support.text import encodable
from gerrykern.tables.files import kinds
from gerrykern.tables.files.delimited import read_delimited
from gerrykern.tables.files.header import check_given, note_titles
from gerrykern.tables.files.stata import read_stata
from gerrykern.tables.files.typed import is_frame, read_frame, read_parquet
from gerrykern.tables.files.unpack import Content, read_content, unpack
from gerrykern.tables.files.web import is_page, read_page
from gerrykern.tables.files.workbook import read_workbook
from gerrykern.tables.options import TableOptions, flag
from gerrykern.tables.sheet import Sheet

File = TypeVar("File")


def gather_files(sources: list[Any], max_mb: float, notes: list[str]) -> list[tuple[Any, str]]:
    """Each table in `sources`, with the name of its election in case it has no such column."""
    found: list[Any] = []
    for source in sources:
        found += (
            [source] if is_frame(source) else unpack(read_content(source, max_mb), max_mb, notes)
        )
    stems, paths = [], []
    for i, item in enumerate(found):
        frame_name = "data frame" if len(found) == 1 else f"data frame {i + 1}"
        stems.append(item.stem if isinstance(item, Content) else frame_name)
        paths.append(item.path if isinstance(item, Content) else PurePosixPath(frame_name))
    names = stems
    for longer in ([path.parent.name for path in paths], list(map(str, paths))):
        names = [
            new if names.count(old) > 1 else old for old, new in zip(names, longer, strict=True)
        ]
    return list(zip(found, map(encodable, names), strict=True))


def open_sheets(item: Any, name: str, options: TableOptions, notes: list[str]) -> list[Sheet]:
    """The sheets of one file that `gather_files` found. A workbook or a page may have several."""
    if not isinstance(item, Content):
        sheets = [_renamed(read_frame(name, item), options)]
    elif kinds.WORKBOOK.match(item.data):
        sheets = read_workbook(item.name, item.data, options, notes)
    elif kinds.PARQUET.match(item.data):
        sheets = [_renamed(read_parquet(item.name, item.data, options), options)]
    elif kinds.STATA.match(item.data):
        sheets = [_renamed(read_stata(item.name, item.data, options, notes), options)]
    elif is_page(item.data):
        sheets = read_page(item.name, item.data, options, notes)
    elif not item.data or item.data.isspace():
        raise InputError(f"{item.name}: is empty. Give a file with a header and rows.")
    else:
        kinds.refuse_other_kinds(item.name, item.data, options.encoding)
        sheets = [read_delimited(item.name, item.data, options, notes)]
    if not any(len(sheet) and sheet.is_likely for sheet in sheets):
        raise InputError(f"{sheets[0].name}: is empty below its header. Give a file with rows.")
    return list(filter(len, sheets))


def open_sheet(item: Any, name: str, options: TableOptions, notes: list[str]) -> Sheet:
    """The table of a file that must hold just one, as it stands."""
    likely = [sheet for sheet in open_sheets(item, name, options, notes) if sheet.is_likely]
    if len(likely) > 1:
        raise InputError(several_sheets(item.name, likely))
    note_titles(likely[0].above, notes)
    return likely[0].checked()


def several_sheets(name: str, sheets: list[Sheet]) -> str:
    """The message for a workbook in which a sheet has to be chosen."""
    return (
        f"{name}: the sheets {listing(sheet.title for sheet in sheets)} could each hold the "
        f"results. Choose one with {flag('sheet')}."
    )


def _renamed(sheet: Sheet, options: TableOptions) -> Sheet:
    """Give the caller's names, if there are any, to the columns of a table that has its own."""
    check_given(sheet.name, [[title or "?" for title in sheet.header]], options)
    return replace(sheet, header=list(options.columns)) if options.columns else sheet


def one_sheet(source: Any, options: TableOptions, notes: list[str]) -> Sheet:
    """The table of a source that must hold just one."""
    return open_sheet(*one_file(source, options.max_mb, notes), options, notes)


def one_file(source: Any, max_mb: float, notes: list[str]) -> tuple[Any, str]:
    """The one file or data frame in a source, and its name."""
    return require_one_file(source, gather_files([source], max_mb, notes))


def require_one_file(source: Any, files: list[File]) -> File:
    """The first of a source's `files`, which must be the only one."""
    if len(files) > 1:
        raise InputError(f"{source}: holds {len(files)} files. Give one table.")
    return files[0]
