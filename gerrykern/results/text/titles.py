"""What columns are usually called. Patterns must match a column's whole `header_key`."""

import re
from collections.abc import Iterable
from functools import lru_cache

from gerrykern.tables.spelling import header_key

_BEFORE, _AFTER = "(?:nazwa|nr|numer|kod)?", "(?:name|code|id|no|num|number|nr)?"


def _named(stems: str) -> re.Pattern[str]:
    return re.compile(f"{_BEFORE}(?P<stem>{stems}){_AFTER}")


_BALLOT = "mode|votetype"
_COUNCIL = "gmin[ay]|rad[ay]|council|municipality|localauthority"
_STATE = "state(?:po|ut)?|province(?:(?:or)?territory)?|country|bundesland"
#: For each role, the names of its column, in tiers: the first tier that a file has is used.
#: A name added to election, time or body would rename the elections of files that have it, so
#: new names for those go in `SEPARATING_COLUMNS`.
COLUMNS: dict[str, list[re.Pattern[str]]] = {
    "election": [_named("election|wybory|generalelection")],
    "time": [
        re.compile("(election)?year|rok(wyborow)?"),
        re.compile("(election)?date|data(wyborow)?"),
    ],
    "body": [_named(f"{_COUNCIL}|chamber|office")],
    "district": [
        _named(
            "(?:electoral|congressional)?district|constituency|riding|ward|seat|ed|ons|pc|ac"
            "|(?:electoral)?division|okregu?(?:wyborcz(?:y|ego))?"
        )
    ],
    "party": [
        re.compile("coalition|koalicja|party|partia|komitet(wyborczy)?"),
        re.compile("party(abbreviation|abbr|abbrev|short|code)|skrot(nazwy)?komitetu"),
        re.compile(
            "party(name|label|detailed|affiliation)|politicalparty|(political)?affiliation|list"
            "|lista|ugrupowanie|nazwa(komitetu(wyborczego)?|partii)|committee"
        ),
    ],
    "candidate": [
        re.compile(
            "candidate(fullname|name)?|kandydat(ka)?|nazwiskoiimi(e|ona)|imi(e|ona)inazwisko"
            "|nameon(ballot|return)"
        ),
        re.compile("(full)?name"),
    ],
    "votes": [
        re.compile(
            "(candidate|party|numberof|num|n)?votes?(count|received|won|obtained)?"
            "|(liczba)?glos(y|ow)(nakandydata)?"
        ),
        re.compile("total(votes)?|votestotal|votescast|validvotes|glosywazne"),
    ],
    "winner": [
        re.compile("(is)?(winner|elected)|won|win|(czy(uzyskal|przyznano))?mandat|wybrany|elue?"),
        re.compile("(first|winning|elected)party|electedcandidateindicator|gewahlt"),
        re.compile("result|outcome"),
    ],
    "seats": [
        re.compile(
            "(total|numberof|n)?seats(up|available|contested)?|vacs|vacancies|(district)?magnitude"
            "|votefor|mag|mandaty|liczbamandatow"
        )
    ],
    "electorate": [
        re.compile(
            "(total|numberof|n)?(electorate(size)?|electors|(eligible|registered)(voters|electors)?)"
            "|elect|(liczba)?(uprawnieni|uprawnionych|wyborcy|wyborcow)(uprawnionych)?(doglosowania)?"
        )
    ],
    "total": [
        re.compile(
            "(total)?valid(votes|ballots)|(liczba)?glos(y|ow)wazn(e|ych)(oddanych)?(wokregu)?"
        ),
        re.compile("(grand|district)?total(votes)?(cast|polled)?|votes(total|cast|polled)"),
    ],
    "majority": [re.compile("majority(votes)?|(winning)?margin(ofvictory)?")],
    "share": [
        re.compile(
            "(votes?)?(share|pct|percent|percentage)(pct|percentage)?(ofvotes?(obtained)?)?"
            "|(procent|pct)glosow(oddanych)?(wokregu)?"
        )
    ],
    "other_winner": [re.compile("(ofwhich)?otherwinner")],
    "stage": [
        re.compile("stage|phase|(election|race|poll|contest)type|typeofelection|rodzajwyborow")
    ],
    "round": [re.compile("round|tura|(num)?tour|turno|vuelta|wahlgang|fordulo")],
    "by_election": [re.compile("(is)?(bye?election|special(election)?)|uzupelniajace")],
    "primary": [re.compile("(is)?primary")],
    "runoff": [re.compile("(is)?runoff")],
    "precinct": [
        _named(f"precinct|poll(?:ing)?(?:station|place|district)|booth|obwodu?|{_BALLOT}")
    ],
    "region": [
        _named(
            f"(?:election)?(?:{_STATE})|region|county|prefecture|territory|city|town|borough"
            "|powiatu?|wojewodztw[oa]|teryt(?:gminy)?|miasto"
        )
    ],
}
#: Columns that may tell elections apart, and are used only where they vary within one.
SEPARATING_COLUMNS = {
    "chambers": re.compile(
        "(election)?(office|chamber|assembly|house|legislature|body)(name|title|type|no|number)?"
        "|parliament(no|number)?|(local)?(authority|council)type|tier|wahlart|szczebel"
    ),
    "councils": re.compile(
        f"{_named(_COUNCIL).pattern}|(kod)?teryt(gminy|rady)?|gminateryt|(la|lad)(name|code)"
    ),
    "dates": re.compile(
        "(election|poll|polling)?(year|date|day|yr)|(year|date)of(election|poll)|(rok|data)(wyborow)?"
        "|(election)?cycle|wahl(tag|jahr)|jahr|annee|ann?o"
    ),
    "states": _named(f"(?:election)?(?:{_STATE})"),
}
#: A state's column that says in its name that it describes the election.
ELECTION_STATE = _named(f"election(?:{_STATE})")
KIND_OF_BALLOT = _named(_BALLOT)
#: Columns that describe a person, and so tell namesakes apart.
PERSONAL = re.compile("(candidate)?(age|sex|gender)|(candidate|person)id|pid|wiek|plec")
_STATIONS = "(?:polls?|precincts?|boxes|ballotboxes|(?:polling)?stations?|wards)"
#: The polling stations that have reported, or their share, and all of them.
STATIONS_COUNTED = re.compile(
    f"(?P<share>pct|percent)?(?:numberof|n)?{_STATIONS}(?:reported|reporting|counted|in)"
    "(?P<share_after>pct|percent)?"
)
ALL_STATIONS = re.compile(f"total{_STATIONS}|{_STATIONS}(?:total|all|participating)")
#: One word or number of a title as it stands, such as each third of "ConVote17".
TOKEN = re.compile(r"\d+|[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W\d_]+")
FUSION = re.compile("(is)?fusion(ticket)?")
SHARE_COLUMN = re.compile(".*(pct|percent|share(?!d)|procent|odsetek).*|.*(perc|proc)")
#: Numbers that stand beside the parties in a wide file.
NOT_A_PARTY_COLUMN = re.compile(
    f"{SHARE_COLUMN.pattern}|.*(total|turnout|elector|registered|valid|rejected|spoil|majority"
    "|margin|location|razem|suma|frekwencja|uprawni|ballot).*|elect|.*code"
    f"|{_STATIONS}(?:id|n[or]|number)?"
)


def has_role(key: str, *roles: str) -> bool:
    """Whether a column of this key usually has one of these roles."""
    return any(pattern.fullmatch(key) for role in roles for pattern in COLUMNS[role])


@lru_cache(4096)
def is_usual(key: str) -> bool:
    """Whether a column of this key has some role, other than as a check."""
    return has_role(key, *(COLUMNS.keys() - {"total", "majority", "share"}))


def cannot_be_party(title: str) -> bool:
    """Whether a column of this name holds something other than a party's votes."""
    key = header_key(title)
    has_a_role = is_usual(key) and len(key) > 2  # PC, ED and AC name parties as well as districts
    return has_a_role or bool(NOT_A_PARTY_COLUMN.fullmatch(key))


def is_column_of(kind: str, title: str) -> bool:
    """Whether a title is that of one kind of the `SEPARATING_COLUMNS`, such as "states"."""
    return bool(SEPARATING_COLUMNS[kind].fullmatch(header_key(title)))


def is_chamber(title: str) -> bool:
    """Whether a column of this name says which office or chamber a row is for."""
    return is_column_of("chambers", title)


def is_name_column(title: str) -> bool:
    """Whether a title suggests names and not codes: both "name" and "nazwa" contain "na"."""
    return "na" in header_key(title)


def has_election_title(names: Iterable[str]) -> bool:
    """Whether any of these columns is called election, and so is more than a year or a council."""
    return any(has_role(header_key(title), "election") for title in names)


def with_role(titles: Iterable[str], role: str) -> list[str]:
    """Those of some titles that are usual for a role. Of two languages, the first counts."""
    return [
        title for title in titles if has_role(header_key(title.partition("/")[0] or title), role)
    ]
