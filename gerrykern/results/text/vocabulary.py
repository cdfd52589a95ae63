"""What rows' cells usually say, in English, Polish and a few other languages.

Patterns must match a cell's whole `plain_words`, unless they say otherwise.
"""

import re
import unicodedata

from gerrykern.tables.spelling import plain_words

YES = re.compile(
    r"1|true|t|yes|y|x|w|won( .*)?|win|winner|(re ?)?elected|tak|wybran[ay]|elue?|oui|ja|gewahlt"
)
NO = re.compile("0|false|no|non|nie|nein|lost|defeated|not elected")
BY_ELECTION = re.compile(r".*\b(bye? ?elections?|special|uzupelniajace|ponowne)\b.*")
#: The same in an election's name, where "special" may be a part of a place's.
BY_ELECTION_NAME = re.compile(
    r".*\b(bye? ?elections?|uzupelniajace|ponowne)\b.*|.*\bspecial( \d+)*"
    r"|.*\bspecial( \w+){0,2} (elections?|general|primary|run ?off)\b.*"
)
#: A heading over such rows, and not a remark that mentions one.
BY_ELECTION_HEADING = re.compile(
    r"(\d+ )*(bye? ?elections?|special elections?)( results)?( \w+){0,4}"
)
PRIMARY_HEADING = re.compile(r"(\w+ ){0,2}primar(y|ies)( elections?)?( results)?( \d+)*")
PRIMARY = re.compile(r"pri|.*\b(primary|primaries|prawybory)\b.*")
RUNOFF = re.compile(r".*\b(run ?off|second round|2nd round)\b.*")
_FINAL, _LAST_ROUND = re.compile("(final|last|run ?off)( round| count)?"), 100
_ROUNDS = ("i|first|pierwsza", "ii|second|druga", "iii|third|trzecia", "iv|fourth", "v|fifth")
#: Successive counts of the same ballots, from the earliest.
COUNTS = tuple(
    re.compile(rf".*\b({stems})\w*\b.*")
    for stems in (
        "prelim|provisoi|provisor|unofficial|election night|vorlaufig|wstepn",
        "valid[ae]|official|final|definiti|endgultig|ostateczn",
        "recount|judici|certified|recompt|recuento|nachzahl",
    )
)
TOTAL = re.compile(
    r"(grand |sub ?)?totals?( .*)?|.* (sub ?)?totals?|(razem|ogolem|insgesamt|gesamt|summe)( .*)?"
)
_FILLER = (
    "votes?|ballots?|papers?|cast|count|all|grand|other|and|or|of|valid|glosy|glosow|liczba"
    "|stimmen|bulletins|voix|suffrages"
)
_SUMS = "totals?|sum|valid votes|(votes|ballots) (cast|polled)|razem glosow|suma|ogolem|wazn(e|ych)"
_SUMS += "|district votes|gultige?|exprimes|insgesamt|gesamt|summ[ae]"
_ROLLS = "turnout|electorate|electors|(registered|eligible) (voters|electors)|wahlberechtigte"
_ROLLS += "|wahlende|wahler|inscrits|votants|abstentions?|majority"
_SET_ASIDE = (
    "blanks?|void|scatter(ing|ed)?|spoil(t|ed)|rejected|invalid|(over|under) ?votes?"
    "|informal( candidate| party)?"
    "|exhausted|continuing|write ?ins?|misc(ellaneous)?|nota|against all|niewazn(e|ych)"
    "|none of (the above|these( candidates)?)|ungultige|nuls|blancs|rejetes"
)
_NOT_A_NAME = f"sub ?totals?|party votes|{_SUMS}|{_ROLLS}|{_SET_ASIDE}"
#: Razem is both "total" and a Polish party, so it is a total only where the votes add up to it.
NOT_A_CANDIDATE = re.compile(rf"(({_FILLER}) )*({_NOT_A_NAME})( ({_FILLER}|{_NOT_A_NAME}))*")
#: Of those, the rows that state a district's votes, and the rows that count no ballots themselves.
DISTRICT_TOTAL = re.compile(rf"(({_FILLER}) )*({_SUMS})( ({_FILLER}|{_SUMS}))*")
NO_BALLOTS = re.compile(
    rf"{DISTRICT_TOTAL.pattern}|.*\b(sub ?totals?|party votes|continuing|{_ROLLS})\b.*"
)
#: A label for no candidate, or any label with a word for a total in it.
NO_CANDIDATE_OR_TOTAL = re.compile(f"{NOT_A_CANDIDATE.pattern}|{TOTAL.pattern}")
#: Words for a number that no district's candidates can exceed together.
OF_ALL_VOTES = re.compile(rf"{DISTRICT_TOTAL.pattern}|electorate|electors|wahler|inscrits|votants")
UNNAMED = re.compile("|no name|write ?ins?|scatter(ing|ed)?|others?")
MAYBE_TOTAL = re.compile("|razem|all|all (parties|candidates)")
WRITE_IN = re.compile("write ?in( .*)?|w|wi")

LUMP = re.compile(
    r"(all )?(oth(ers?)?|minor|remaining)( (and |or )?(parties|candidates|votes|independents))*"
    r"|inn[ei]|pozostal[ei]|sonstige|ubrige|autres|otros|altri"
)
#: A label that does not say whether the candidate has a party.
UNKNOWN_PARTY = re.compile(
    r"|(party )?(unknown|unspecified|undeclared|not (known|stated|given|specified|available))"
    r"|unknown (party|affiliation)|inconnue?|null|nan"
)
_NO_PARTY = (
    r"ind|indep|independ[ae]nt(s|e|es| e)?( candidates?| politician)?|none"
    r"|(no|without|not in a) (political )?(party|affiliation)( (affiliation|preference|label))?"
    r"|no (party )?affiliation (to|with) .*|not affiliated( .*)?|no (description|label|designation)"
    r"|(un|non ?)affiliated|unaff|non ?part(isan|y)|unenrolled|decline to state|self nominated"
    r"|bebas|azad|niezalezn[ya]|bezpartyjn[ya]|parteilos|einzelbewerber(in)?|independientes?"
    r"|(sans|aucune) (appartenance|etiquette|affiliation)|indipendente|onafhankelijk"
    r"|fuggetlen( jelolt)?|nezavisl[yai]( kandidat(ka)?)?|bag.ms.z|issikele pats"
    r"|candidat[oa]s? indep\w+|самовыдвижение|самовисування|無所属|無黨籍.*|无党籍|"
    + unicodedata.normalize("NFKD", "무소속")
)
INDEPENDENT = re.compile(
    # A bilingual office writes the label twice.
    rf"({_NO_PARTY})( ({_NO_PARTY}))?|write ?in( .*)?|{UNKNOWN_PARTY.pattern}|{LUMP.pattern}"
)
#: Labels that mean no party only where these two parties stand. Elsewhere NPA is a party.
AMERICAN = (re.compile("dem(ocrat(ic)?)?( party)?"), re.compile("rep(ublican)?( party)?|gop"))
AMERICAN_INDEPENDENT = re.compile("npa|npp|nop|una|unaf|non|wri")

# This is matched to the cell as it stands.
YEAR = re.compile(r"(?<!\d)(?:1[7-9]|20)\d\d(?=(?:[01]\d[0-3]\d)?(?!\d))")


def round_number(text: str) -> int:
    """The round that a cell names, as "3", "III", "third round" or "final". Otherwise 0."""
    plain = plain_words([text])[0]
    if digits := re.fullmatch(r"\D*(\d{1,2})\D*", plain, re.ASCII):
        return int(digits[1])
    named = (n for n, each in enumerate(_ROUNDS, 1) if re.fullmatch(f"({each})( round)?", plain))
    return _LAST_ROUND if _FINAL.fullmatch(plain) else next(named, 0)
