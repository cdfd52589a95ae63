"""How to read each real map outside the US: converted, and as it was published."""

import shlex
from typing import NamedTuple

from gerrykern import plans
from tests.places import real_data


class Map(NamedTuple):
    """A file, its plan, its columns of candidates' and of whole-map votes, and how to read it."""

    file: str
    plan: str
    candidates: str
    whole_map: str
    options: dict


def _with(form, parties):
    return ",".join(map(form.format, parties.split(",")))


ELECTORS = {"population": "electors"}
STATIONS = ELECTORS | {"coordinates": "lon,lat"}
MALAYSIA = ELECTORS | {"bridge_islands": True}
AUSTRALIA = {"population": "scaled", "coordinates": "Longitude,Latitude"}
NEW_ZEALAND = {"population": "scaled", "coordinates": "longitude,latitude"}
NZ_VOTES = _with("{}_C", "Nat,Lab,Grn,NZF"), _with("{}_P", "Nat,Lab,Grn,NZF")
AU_VOTES = "Coalition,Labor,Greens,Ind", ""
MAYOR = "chow_olivia,bailao_ana,saunders_mark,furey_anthony,matlow_josh"
BERLIN, HU_14, HU_22 = "SPD,Gruene,CDU,Linke,AfD", "Fidesz,Left,Jobbik,LMP", "Fidesz,Opp,MiHazank"
#: The maps that a commission drew, or that nobody disputes.
UNDISPUTED = {
    "New Zealand, south": Map("new-zealand-south.csv", "electorate", *NZ_VOTES, NEW_ZEALAND),
    "New Zealand, north": Map("new-zealand-north.csv", "electorate", *NZ_VOTES, NEW_ZEALAND),
    "Victoria": Map("victoria.csv", "division", *AU_VOTES, AUSTRALIA),
    "New South Wales": Map("new-south-wales.csv", "division", *AU_VOTES, AUSTRALIA),
    "Toronto, provincial": Map(
        "toronto-provincial.gpkg", "ward", _with("{}_all", "PC,LIB,NDP,GRN"), "", ELECTORS
    ),
    "Toronto, mayor": Map("toronto-mayor.gpkg", "ward", "", MAYOR, ELECTORS),
    "Berlin, federal": Map("berlin.gpkg", "BWK", _with("c_{}", BERLIN), BERLIN, ELECTORS),
    "Berlin, state": Map("berlin.gpkg", "AWK", "", BERLIN, ELECTORS),
    "London": Map("london.csv", "pcon2024", "", "Lab,Con,LD,Green", STATIONS),
}
DISPUTED = {
    "Hungary 2014": Map("hungary-2014.csv", "oevk", _with("c_{}", HU_14), HU_14, STATIONS),
    "Hungary 2022": Map("hungary-2022.csv", "oevk", _with("c_{}", HU_22), HU_22, STATIONS),
    "Selangor": Map("selangor.gpkg", "dun2018", "PH,BN,PN", "", MALAYSIA),
    "Johor": Map("johor.gpkg", "dun2018", "PH,BN,PN", "", MALAYSIA),
}
MAPS = UNDISPUTED | DISPUTED


def read(found, parties, **options):
    """A map's graph with some parties' votes, and its plan."""
    path = real_data() / "multiparty/converted" / found.file
    graph = plans.read_precincts(path, parties=parties.split(","), **found.options | options)
    return graph, plans.read_plan(found.plan, graph)


_BERLIN = "berlin/*{}-vote*.csv --map berlin/RBS_OD_UWB_BT25.shp --parties party_spd..party_{}"
_AUSTRALIA = "australia/House*-{}.csv --map australia/General*.csv --aliases coalition.csv"
_MALAYSIA = (
    "malaysia/ge15_ballots.parquet --map malaysia/*{0}*.geojson --where state={0} --on dm=NAMA_DM "
    "--join malaysia/ge15_stats.parquet --electorate voters_total"
)
_NEW_ZEALAND = (
    "new-zealand/nzge.rda --map new-zealand/distinct_voting_places.rda "
    "--where election_year=2014 --where voting_type={}"
)
#: For each published set, the words after ``plans join``, and those after ``plans test FILE``.
PUBLISHED = {
    "Victoria": (_AUSTRALIA.format("VIC"), ""),
    "New South Wales": (_AUSTRALIA.format("NSW"), ""),
    "Toronto": ("toronto/fed_35*.csv --map toronto/fed_35*.geojson", ""),
    "Berlin, federal": (_BERLIN.format("first", "heider") + " --district BWK", ""),
    "Berlin, state": (_BERLIN.format("second", "pdf"), "--plan berlin/AWK_AH2026.shp"),
    "London": (
        "london/Wards-results* --map london/Wards_December*.csv --parties CON,LAB,LD,GREEN "
        "--where 'Local authority code=E09*'",
        "--plan london/Westminster*.topojson",
    ),
    "Hungary 2014": (
        "hungary-2014/*.csv --map hungary-2014/*.geojson.gz --district oevk "
        "--parties fidesz,kormanyvaltok,jobbik,lmp",
        "--regions megye",
    ),
    "Selangor": (_MALAYSIA.format("Selangor"), "--plan DUN_BARU --bridge-islands"),
    "Johor": (_MALAYSIA.format("Johor"), "--plan DUN_BARU --bridge-islands"),
    "New Zealand, candidates": (_NEW_ZEALAND.format("Candidate"), ""),
    "New Zealand, lists": (_NEW_ZEALAND.format("Party"), ""),
}


def words_of(text, folder):
    """Some words of a command, with the published files' patterns expanded."""
    (folder / "coalition.csv").write_text("label,party\nLP,Coalition\nNP,Coalition\n")
    published = real_data() / "multiparty/published"
    found = (sorted([*published.glob(w), *folder.glob(w)]) or [w] for w in shlex.split(text))
    return [str(word) for some in found for word in some]
