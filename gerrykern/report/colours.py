"""A colour for each party: its customary one if it has one."""

import re
from collections.abc import Sequence

import numpy as np
from matplotlib.colors import to_rgb

from gerrykern.report.canvas import COLOURS

_BLUE, _RED = "#2166AC", "#C9252D"
_CUSTOMARY = {
    r"d|dems?|democrat(s|ic)?|dfl": _BLUE,
    r"r|reps?|republicans?|gop": _RED,
    r"libertarians?": "#E5B800",
    r"lab|labou?r|liberals?|lpc": _RED,
    r"con|conservatives?|cpc": _BLUE,
    r"ld|lib ?dems?|liberal democrats?": "#FAA61A",
    r"snp|scottish national": "#E8D51D",
    r"grn|greens?": "#3D9B35",
    r"ruk|reform( uk)?": "#12B6CF",
    r"pc|plaid cymru": "#005B54",
    r"ndp|new democrat(s|ic)": "#F37021",
    r"bq|bloc( qu[eé]b[eé]cois)?": "#33B2CC",
    r"ko|koalicja obywatelska": "#F68F2D",
    r"pis|prawo i sprawiedliwo[sś][cć]": "#263778",
    r"td|trzecia droga": "#96BE25",
    r"lewica": "#AC145A",
    r"bjp": "#FF9933",
    r"inc": "#19AAED",
}
#: An American column holds its party amid its election's code: PRES16D, dem_2020, G20PREDBID.
_CODED = re.compile(
    r"[GPRS]\d\d[A-Z]{3}(?P<a>[DR])[A-Z]{3}|(?P<before>.*?)(?P<b>DEM|REP|D|R)(?P<after>[_\d].*|V?)"
)
_ALIKE = 0.3  # the distance in red, green and blue under which two colours are confused


def party_colours(parties: Sequence[str], votes: Sequence[float]) -> list[str]:
    """The parties' colours. The larger ones choose first, and the rest get colours unlike them."""
    by_size = np.argsort(-np.asarray(votes), kind="stable").tolist()
    american = _american(parties)
    chosen: dict[int, str] = {}
    for p in by_size:
        name = re.sub(r"[_\s]+(party|votes)$", "", parties[p].strip().lower())
        own = [colour for names, colour in _CUSTOMARY.items() if re.fullmatch(names, name)]
        colour = own[0] if own else american[p]
        if colour and colour not in chosen.values():
            chosen[p] = colour
    taken = np.array([to_rgb(colour) for colour in chosen.values()]).reshape(-1, 3)
    free = [c for c in COLOURS if (np.linalg.norm(taken - to_rgb(c), axis=1) > _ALIKE).all()]
    for i, p in enumerate([p for p in by_size if p not in chosen]):
        chosen[p] = free[i % len(free)] if free else "#777777"
    return [chosen[p] for p in range(len(parties))]


def _american(parties: Sequence[str]) -> list[str]:
    """Give blue and red to two columns whose names differ only in a D and an R."""
    codes = []
    for party in parties:
        found = _CODED.fullmatch(party.upper())
        letter = (found["a"] or found["b"])[0] if found else ""
        codes.append((found and (found["before"], found["after"]), letter))
    return [
        {"D": _BLUE, "R": _RED}[letter] if (rest, "D") in codes and (rest, "R") in codes else ""
        for rest, letter in codes
    ]
