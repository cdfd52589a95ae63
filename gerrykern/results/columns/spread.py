"""Figures of a whole district that a publisher gives in rows of their own."""

from dataclasses import replace
from typing import Any

import numpy as np

from gerrykern.results.publishers.layout import Layout
from gerrykern.support.groups import group_max
from gerrykern.tables.sheet import Sheet


def spread_rows(sheet: Sheet, layout: Layout) -> tuple[Sheet, Layout]:
    """Copy the figures that have rows of their own to every row of their district."""
    spreads = [spread for spread in layout.spreads if not getattr(layout, spread.role)]
    if not spreads:
        return sheet, layout
    keys = (*layout.election, *layout.chambers, *layout.dates, *layout.district_codes)
    district = sheet.key([*keys, *layout.district]).codes
    votes = sheet.column(layout.votes[0])
    added, roles = {}, {}
    for role, whens in spreads:
        stated = np.all([sheet.column(title).means(pattern) for title, pattern in whens], axis=0)
        row = group_max(district, np.where(stated, np.arange(len(sheet)), -1))[district].astype(int)
        title = f"rows of the {role}"
        added[title] = votes[row].blanked(row < 0)
        roles[role] = (title,)
    changes: dict[str, Any] = roles
    return sheet.with_columns(added), replace(layout, **changes)
