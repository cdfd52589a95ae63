"""Merge the names in a column that are one name written in several ways."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from gerrykern.support.arrays import Ints
from gerrykern.support.groups import repeated, varies
from gerrykern.tables.labels import Labels, group_ids
from gerrykern.tables.notes import Count, note


def spelling_keys(names: Iterable[str]) -> list[str]:
    """Each name without its letter case and any final stop."""
    return "\0".join([*names, ""]).casefold().replace(".\0", "\0").split("\0")[:-1]


def spelt_as(names: pd.Series, kept: Labels) -> pd.Series:
    """Some names, each spelt as the one in `kept` that `one_spelling` would merge it with."""
    if not (given := names.unique().tolist()):
        return names
    known = kept.names[np.unique(kept.codes)].tolist()
    usual = dict(zip(spelling_keys(known), known, strict=True))
    exact = set(known)
    respelt = {
        name: name if name in exact else usual.get(key, name)
        for name, key in zip(given, spelling_keys(given), strict=True)
    }
    return names.map(respelt).astype(str)


def one_spelling(
    labels: Labels, what: str, notes: list[str], ballot: Callable[[], Ints] | None = None
) -> Labels:
    """Merge names that differ only in case or a final stop, unless they meet on one `ballot`."""
    forms = labels.words().forms  # far fewer than the names, and alike wherever those are
    if len(set(spelling_keys(forms))) >= len(forms):
        return labels
    folded = spelling_keys(labels.names.tolist())
    if len(set(folded)) >= len(labels.names):
        return labels
    family = pd.factorize(np.array(folded, dtype=object))[0]
    if ballot is not None:
        rivals = labels.codes[varies(group_ids(ballot(), family[labels.codes]), labels.codes)]
        apart = np.isin(family, family[rivals])
        family = np.where(apart, len(family) + np.arange(len(family)), family)
    uses = np.bincount(labels.codes, minlength=len(family))
    names = labels.names.copy()
    usual: dict[int, str] = {}
    for code in sorted(np.flatnonzero(repeated(family)), key=lambda c: (-uses[c], names[c])):
        names[code] = usual.setdefault(family[code], names[code])
    if len(changed := np.flatnonzero((names != labels.names) & (uses > 0))):
        notes.append(
            note(
                "Merged {names} that differed from another only in letter case or a final stop",
                names=Count(len(changed), f"{what} name"),
                detail=f", such as {labels.names[changed[0]]!r} with {names[changed[0]]!r}",
            )
        )
    return Labels.merged(labels.codes, names)


def as_plain_words(labels: Labels) -> Labels:
    """The same text as `plain_words`, so that case, accents and punctuation make no difference."""
    codes, names = labels.words().plain
    return Labels(codes[labels.codes], names)
