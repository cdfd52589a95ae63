"""The layouts of well-known publishers."""

from collections.abc import Iterable
from dataclasses import replace

from gerrykern.results.publishers.layout import Layout, Skip, Spread, Switch, When
from gerrykern.results.text.vocabulary import INDEPENDENT, LUMP, NOT_A_CANDIDATE
from gerrykern.tables.spelling import header_key

_COMMONS_COLUMNS = (
    *("ONS ID", "ONS region ID", "Constituency name", "County name", "Region name"),
    *("Country name", "Constituency type", "Party name", "Party abbreviation"),
    *("Electoral Commission party ID", "MNIS party ID", "Electoral Commission adjunct party ID"),
    *("Candidate first name", "Candidate surname", "Candidate gender", "Sitting MP", "Former MP"),
    *("Member MNIS ID", "Votes", "Share", "Change", "DC Person ID"),
)
_US_AFFILIATES = {
    "DEMOCRAT": (
        *("DEMOCRATIC", "DEMOCRATIC-FARMER-LABOR", "DEMOCRATIC-FARM-LABOR", "DEMOCRATIC-NPL"),
        "DEMOCRATIC-NONPARTISAN LEAGUE",
    ),
    "REPUBLICAN": ("INDEPENDENT-REPUBLICAN",),
}
_RIDING = "Electoral District Name_English/Nom de circonscription_Anglais"
_AFFILIATION = "Political Affiliation Name_English/Appartenance politique_Anglais"
_FAMILY_NAME = "Candidate’s Family Name/Nom de famille du candidat"

_US_HOUSE = Layout(
    "MIT Election Lab, US House",
    signature=("state_po", "year", "district", "stage", "candidate", "party", "candidatevotes"),
    claims=When("office", "|(u ?s |united states )?house( of representatives)?"),
    election=("state_po", "year"),
    district=("district",),
    party=("party",),
    candidate=("candidate",),
    votes=("candidatevotes",),
    total=("totalvotes",),
    precincts=("mode",),
    # An open primary held in place of the general election is marked as special too.
    skips=(Skip(When("stage", "pri"), "of primaries", unless=When("special", "true")),),
    runoffs=(When("runoff", "true"),),
    specials=(When("special", "true"),),
    missing=("NA",),
    # Rows without a name are scattered write-ins.
    not_candidates=f"|no name|na na|{LUMP.pattern}|{NOT_A_CANDIDATE.pattern}",
    independents=f"{INDEPENDENT.pattern}|indepdendent|no slogan( filed)?"
    "|(nominated )?by petition|petitioning candidate",
    aliases={label: party for party, labels in _US_AFFILIATES.items() for label in labels},
    fusion=True,
)
_HANDBOOK = Layout(
    "House of Commons Library, local elections handbook",
    loose=True,
    wide=True,
    aliases={"Labour and Co-operative Party": "Labour Party"},
    fusion=False,
)
_COUNTY_COUNCIL = "cc|county( council)?"
_PKW = Layout(
    "Poland's National Electoral Commission (PKW)",
    loose=True,
    candidate=("Nazwisko i imiona", "Imię", "Imiona", "Nazwisko"),
    fusion=False,
)
_LEAP_COLUMNS = (
    "Council",
    "Council code",
    "Ward",
    "Ward code",
    "Name",
    "Party",
    "Votes",
    "Elected",
)
_UK_CODE = r"[ENSW]\d{8}|\d\d[A-Z]{0,4}\d*|NULL|"

#: A file belongs to the first of these that fits it.
KNOWN = (
    _US_HOUSE,
    replace(
        _US_HOUSE,
        name="MIT Election Lab, state returns",
        signature=(*_US_HOUSE.signature, "office"),
        claims=None,
        chambers=("office",),
        hides_seats=True,
        # Vermont writes a candidate's own party first, and then one that also nominated them.
        aliases={
            **_US_HOUSE.aliases,
            **dict.fromkeys(("dem/prog", "dem/rep", "democrat/republican"), "democrat"),
            "rep/dem": "republican",
            "prog/dem": "progressive",
        },
    ),
    Layout(
        "House of Commons Library, candidacies",
        signature=(
            "ONS ID",
            "Constituency name",
            "Party abbreviation",
            "Candidate surname",
            "Votes",
        ),
        headerless=(_COMMONS_COLUMNS, (r"[ENSW]\d{8}",)),
        district=("Constituency name",),
        party=("Party abbreviation",),
        candidate=("Candidate first name", "Candidate surname"),
        votes=("Votes",),
        share=("Share",),
        switches=(Switch("party", When("Party abbreviation", ""), ("Party name",)),),
        dividers=("ONS ID",),
        not_candidates="total",  # a candidate has stood under the name None of The Above
        fusion=False,
    ),
    Layout(
        "House of Commons Library, constituencies",
        signature=("ONS ID", "Constituency name", "First party", "Second party", "Majority"),
        loose=True,
        wide=True,
        district=("Constituency name",),
    ),
    replace(
        _HANDBOOK,
        signature=("Upper tier authority", "Lower tier authority", "Local authority type"),
        election=("Lower tier authority",),
        district=("Ward/ County Electoral District name",),
        district_codes=("ONS ward code",),
        switches=tuple(
            Switch("election", when, ("Upper tier authority",))
            for when in (
                When("Local authority type", _COUNTY_COUNCIL),
                When("Lower tier authority", ""),
            )
        ),
    ),
    replace(
        _HANDBOOK,
        signature=("Local authority name", "Local authority type", "Vacancies"),
        switches=(
            Switch("election", When("Local authority type", _COUNTY_COUNCIL), ("County name",)),
        ),
    ),
    replace(
        _HANDBOOK,
        signature=("COUNTYNAME", "DISTRICTNAME", "WARDNAME"),
        election=("DISTRICTNAME",),
        district=("WARDNAME",),
        switches=(Switch("election", When("TYPE", _COUNTY_COUNCIL), ("COUNTYNAME",)),),
    ),
    Layout(
        "Local Elections Archive Project",
        signature=_LEAP_COLUMNS,
        headerless=(
            _LEAP_COLUMNS,
            (".+", _UK_CODE, ".+", _UK_CODE, ".*", ".*", r"\d[\d,. E+]*", "[01]"),
        ),
        loose=True,
        election=("Council",),
        district=("Ward",),
        district_codes=("Ward code",),
        skips=(Skip(When("Ward", "(elected )?mayor"), "of mayors' elections"),),
        missing=("NULL",),
        fusion=False,
    ),
    replace(_PKW, signature=("Nr okręgu", "Liczba głosów", "Nazwisko i imiona")),
    replace(_PKW, signature=("Numer okręgu", "Liczba głosów", "Nazwisko")),
    replace(_PKW, signature=("Nr okręgu", "Liczba głosów", "Nazwisko")),
    Layout(
        "Germany's Federal Returning Officer, kerg2",
        signature=("Gebietsart", "Gebietsname", "Gruppenart", "Gruppenname", "Stimme", "Anzahl"),
        district=("Gebietsname",),
        party=("Gruppenname",),
        votes=("Anzahl",),
        winner=("Gewählt",),
        share=("Prozent",),
        spreads=(
            Spread("electorate", (When("Gruppenname", "wahlberechtigte"),)),
            Spread("total", (When("Gruppenname", "gultige"), When("Stimme", "1"))),
        ),
        skips=(
            Skip(When("Gebietsart", "(?!wahlkreis$).*"), "of states' and the nation's totals"),
            Skip(
                When("Gruppenart", "system gruppe"),
                "that count voters and ballots",
                are_candidates=False,
            ),
            Skip(
                When("Stimme", "2"),
                "of second votes, which elect no district's member",
                are_candidates=False,
            ),
            Skip(When("Anzahl", ""), "of parties that did not stand"),
        ),
        district_codes=("Gebietsnummer",),
        chambers=("Wahlart",),
        dates=("Wahltag",),
        independents=f"eb .*|{INDEPENDENT.pattern}",
        fusion=False,
    ),
    Layout(
        "Lok Dhaba, Trivedi Centre for Political Data",
        signature=("State_Name", "Assembly_No", "Constituency_No", "Poll_No", "Party", "Votes"),
        election=("Assembly_No",),
        election_prefix="Assembly ",
        district=("State_Name", "Constituency_No"),
        party=("Party",),
        candidate=("Candidate",),
        votes=("Votes",),
        winner=("Position",),
        electorate=("Electors",),
        total=("Valid_Votes",),
        majority=("Margin",),
        switches=(
            Switch("election", When("Election_Type", ".* ae"), ("Assembly_No", "State_Name")),
        ),
        skips=(Skip(When("Poll_No", "[1-9][0-9]*"), "of by-elections"),),
        fusion=False,
    ),
    Layout(
        "Election Commission of India",
        signature=(
            "Candidate",
            "Party",
            "EVM Votes",
            "Postal Votes",
            "Total Votes",
            "Constituency",
        ),
        district=("Constituency",),
        party=("Party",),
        candidate=("Candidate",),
        votes=("Total Votes",),
        share=("% of Votes",),
        dividers=("State Code", "State", "Year"),
        fusion=False,
    ),
    Layout(
        "Malaysian Election Corpus",
        signature=("election", "state", "seat", "name_on_ballot", "party", "coalition", "votes"),
        election=("election",),
        district=("seat",),
        party=("coalition",),
        candidate=("name_on_ballot",),
        votes=("votes",),
        winner=("result",),
        switches=(
            Switch("election", When("election", "se .*"), ("election", "state")),
            Switch("party", When("coalition", "alone"), ("party",)),
        ),
        skips=(Skip(When("election", "by election"), "of by-elections"),),
        precincts=("dm", "pm", "saluran"),
        dividers=("state",),
        fusion=False,
    ),
    Layout(
        "Australian Electoral Commission, first preferences by polling place",
        signature=("DivisionNm", "PollingPlaceID", "Surname", "PartyAb", "OrdinaryVotes"),
        district=("DivisionNm",),
        party=("PartyAb",),
        candidate=("GivenNm", "Surname"),
        votes=("OrdinaryVotes",),
        winner=("Elected",),
        precincts=("PollingPlaceID",),
        not_candidates="informal informal",
        independents=f"nafd|{INDEPENDENT.pattern}",
        fusion=False,
    ),
    Layout(
        "Elections Canada, poll by poll",
        signature=(_RIDING, _AFFILIATION, _FAMILY_NAME),
        district=(_RIDING,),
        party=(_AFFILIATION,),
        candidate=("Candidate’s First Name/Prénom du candidat", _FAMILY_NAME),
        # The first of each pair is the title since 2025.
        votes=(
            "Candidate Vote Count/Votes du candidat",
            "Candidate Poll Votes Count/Votes du candidat pour le bureau",
        ),
        electorate=(
            "Electors for poll/Électeurs du bureau",
            "Electors for Polling Station/Électeurs du bureau",
        ),
        precincts=(
            "Polling Division Number/Numéro de section de vote",
            "Polling Station Number/Numéro du bureau de scrutin",
        ),
        winner=("Elected Candidate Indicator/Indicateur du candidat élu",),
        fusion=False,
    ),
    Layout(
        "Constituency-Level Elections Archive",
        signature=("ctr_n", "yr", "cst", "pty", "pv1", "cv1"),
        election=("ctr_n", "yr", "mn"),
        district=("cst_n", "cst"),
        party=("pty_n",),
        candidate=("can",),
        votes=("cv1",),
        winner=("seat",),
        seats=("mag",),
        electorate=("pev1",),
        total=("vv1",),
        switches=(
            Switch("votes", When("cv1", ""), ("pv1",)),
            Switch("party", When("pty_n", ""), ("pty",)),
            # 3999 is an unknown party, 4998 is write-ins, and each code above 6000 an independent.
            Switch("party", When("pty", r"399[789]|4998|[6-9]\d{3}|\d{5,}"), ()),
            # These two are groups of candidates.
            Switch("party", When("pty", "4000"), (), "Others"),
            Switch("party", When("pty", "6000"), (), "Independents"),
            Switch("candidate", When("pty", "4000|6000"), ()),
        ),
        skips=(
            Skip(When("cst", "9(?!00)[0-9][0-9]"), "of upper tiers, which elect from lists"),
            Skip(When("pty", "3996|4999"), "of votes for no candidate"),
        ),
        party_votes=When("cv1", ""),
        missing=("-990", "-992", "-994"),  # missing, uncontested, suspended
        fusion=False,
    ),
)
_SIGNATURES = [(known, frozenset(map(header_key, known.signature))) for known in KNOWN]


def matching_layouts(header: Iterable[str]) -> list[Layout]:
    """The layouts whose columns these are. What the rows say may still rule one out."""
    keys = set(map(header_key, header))
    return [known for known, signature in _SIGNATURES if keys >= signature]
