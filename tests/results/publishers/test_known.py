"""Publishers' layouts and their codebooks, as made-up tables. Rows are parted by " / "."""

import pytest

import gerrykern as gk
from gerrykern.results.publishers.known import KNOWN
from tests.results.rules.test_rules import BASE, read, warnings_of, won

COMMONS = "E14000001,E1,Town,,R,England,Borough,{0},{0},,,,Al,{0}son,Male,No,No,,{1},0.5,"
PUBLISHED = [
    (
        "year,state_po,district,stage,runoff,special,candidate,party,candidatevotes"
        " / 2018,MN,1,GEN,,FALSE,ANN,DEMOCRATIC-FARMER-LABOR,500 / 2018,MN,1,GEN,,FALSE,BOB,B,400"
        " / 2018,MN,1,GEN,,FALSE,NA,NA,900 / 2018,MN,1,GEN,,TRUE,CY,C,700 / 2018,MN,1,PRI,,,DI,D,9",
        "MN 2018",
        {"DEMOCRAT": (500, 1), "B": (400, 0)},
    ),
    (COMMONS.format("A", 500) + " / " + COMMONS.format("B", 400), "stream", BASE),
    (
        "State_Name,Assembly_No,Constituency_No,Year,Poll_No,Candidate,Party,Votes"
        " / X,8,1,1984,0,RAM,A,250 / X,8,1,1984,0,RAM,B,200 / Y,8,1,1985,0,AL,A,250"
        " / Y,8,1,1985,0,BO,B,200 / Y,8,1,1987,1,BO,B,999",
        "Assembly 8",
        {"A": (500, 2), "B": (400, 0)},
    ),
    (
        "Candidate,Party,EVM Votes,Postal Votes,Total Votes,Constituency / AL,A,490,10,500,1"
        " / BO,B,400,-,400,1 / Total,,890,10,900,1 / CY,A,-,-,-,2",
        "stream",
        BASE,
    ),
    (
        "election,state,seat,name_on_ballot,party,coalition,votes / SE-01,Perak,N.1,Al,X,A,500"
        " / SE-01,Perak,N.1,Bo,B,ALONE,400 / BY-ELECTION,Perak,N.1,Bo,B,ALONE,9",
        "SE-01 Perak",
        BASE,
    ),
    (
        "ctr_n,yr,mn,cst_n,cst,mag,pty_n,pty,can,pv1,cv1,seat / Z,1990,5,East,1,1,A,1,-990,500,-990,1"
        " / Z,1990,5,East,1,1,B,2,Bo,400,400,0 / Z,1990,5,East,1,1,Free,6001,Cy,7,7,0"
        " / Z,1990,5,West,2,1,A,1,Di,-992,-992,1 / Z,1990,5,List,901,8,A,1,-990,90,90,5"
        " / Z,1990,5,Hill,3,1,A,1,Ed,70,70,1 / Z,1990,5,Hill,3,1,B,2,Fi,-990,-990,0",
        "Z 1990 5",
        BASE | {"Independent: Cy (East 1)": (7, 0)},
    ),
    (
        "year,state_po,office,district,stage,candidate,party,mode,candidatevotes"
        " / 2018,VT,State Senator,1,gen,Al,rep/dem,early,100 / 2018,VT,State Senator,1,gen,Al,rep/dem,day,400"
        " / 2018,VT,State Senator,1,gen,Bo,B,total,400",
        "VT 2018",
        {"republican": (500, 1), "B": (400, 0)},
    ),
    (
        "ons_id,constituency_name,result,first_party,second_party,valid_votes,majority,A,B,PC,other,other_winner"
        " / E1,Town,A hold,A,B,900,100,500,400,0,0,0",
        "stream",
        BASE,
    ),
    (
        "Ward/ County Electoral District name,Upper tier authority,Lower tier authority,Candidate name,Party name,"
        "Local authority type,Seats contested,Votes cast / x,Shire,Fen,Al,A,CC,1,250 / x,Shire,Fen,Bo,B,CC,1,200"
        " / y,Shire,Mill,Cy,A,CC,1,250 / y,Shire,Mill,Di,B,CC,1,200",
        "Shire",
        {"A": (500, 2), "B": (400, 0)},
    ),
    (
        "County name,Local authority name,Ward/ED name,Vacancies,Local authority type,Turnout (%),A,B"
        " / Shire,Fen,x,1,CC,40,250,200 / Shire,Mill,y,1,CC,41,250,200",
        "Shire",
        {"A": (500, 2), "B": (400, 0)},
    ),
    (
        "COUNTYNAME,DISTRICTNAME,WARDNAME,VACS,TYPE,ELECT,A,B,Grand Total / Shire,Fen,x,1,SD,2000,500,400,900",
        "Fen",
        BASE,
    ),
    (
        "Fen,E07000001,x,E05000001,Al,A,500,1 / Fen,E07000001,x,E05000001,Bo,B,400,0"
        " / Fen,E07000001,x,E05000002,Cy,A,0,1",
        "Fen",
        BASE,
    ),
    (
        "Gmina;Nr okręgu;Nazwisko i imiona;Nazwa komitetu;Skrót nazwy komitetu;Liczba głosów"
        " / Olcha;1;NOWAK Jan;Komitet A;A;500 / Olcha;1;NOWAK Jan;B;;400",
        "Olcha",
        BASE,
    ),
    *(
        (
            f"Gmina;{district};Nazwisko;Imię;Komitet;Liczba głosów;Mandat"
            " / Olcha;1;Nowak;Jan;A;500;T / Olcha;1;Nowak;Jan;B;400;N",
            "Olcha",
            BASE,
        )
        for district in ("Numer okręgu", "Nr okręgu")
    ),
    (
        "Gebietsart;Gebietsnummer;Gebietsname;Gruppenart;Gruppenname;Stimme;Anzahl / Land;1;Mark;Partei;A;1;500"
        " / Wahlkreis;1;Au;System-Gruppe;Gültige;1;900 / Wahlkreis;1;Au;Partei;A;1;500 / Wahlkreis;1;Au;Partei;A;2;9"
        " / Wahlkreis;1;Au;Partei;B;1;400 / Wahlkreis;1;Au;Partei;C;1; / Wahlkreis;1;Au;Partei;C;2;891",
        "stream",
        BASE,
    ),
    (
        "DivisionNm,PollingPlaceID,Surname,GivenNm,Elected,PartyAb,OrdinaryVotes"
        " / Hill,1,ASH,Al,Y,A,300 / Hill,1,BAY,Bo,N,B,100 / Hill,1,Informal,Informal,N,,20"
        " / Hill,2,ASH,Al,Y,A,200 / Hill,2,BAY,Bo,N,B,300",
        "stream",
        BASE,
    ),
    *(
        (
            "Electoral District Name_English/Nom de circonscription_Anglais,"
            "Political Affiliation Name_English/Appartenance politique_Anglais,"
            f"Candidate’s Family Name/Nom de famille du candidat,{poll_and_votes}"
            " / Hill,A,Ash,1,300 / Hill,B,Bay,1,100 / Hill,A,Ash,2A,200 / Hill,B,Bay,2A,300",
            "stream",
            BASE,
        )
        for poll_and_votes in (
            "Polling Division Number/Numéro de section de vote,Candidate Vote Count/Votes du candidat",
            "Polling Station Number/Numéro du bureau de scrutin,"
            "Candidate Poll Votes Count/Votes du candidat pour le bureau",
        )
    ),
]


@pytest.mark.parametrize(("table", "election", "expected"), PUBLISHED)
def test_publishers_layouts_need_no_flags(table, election, expected):
    results = read(table)
    assert results.table.election.unique().tolist() == [election]
    assert won(results) == expected
    assert not warnings_of(results)


def test_every_publisher_is_tried():
    tried = {read(table).layouts[0].split("; ")[0] for table, *_ in PUBLISHED}
    assert tried == {f"stream: {layout.name}" for layout in KNOWN}


MEDSL = "year,state_po,office,district,stage,runoff,special,candidate,party,candidatevotes"


def test_an_open_primary_in_place_of_the_election_counts_unless_a_runoff_follows():
    rows = ["1,pri,,TRUE,Al,A,250", "1,pri,,TRUE,Bo,B,200", "2,pri,,TRUE,Cy,B,900"]
    rows += ["2,gen,TRUE,,Di,A,250", "2,gen,TRUE,,Cy,B,200", "3,pri,,,Ed,B,9", "3,pri,,,Fi,C,8"]
    results = read(MEDSL + "".join(f" / 1996,TX,US House,{row}" for row in rows))
    assert won(results) == {"A": (500, 2), "B": (400, 0)}


def test_a_chamber_of_unmarked_multi_member_districts_is_left_out():
    slates = [(1, "A"), (1, "A"), (1, "B"), (1, "B"), (2, "A"), (2, "B")]
    rows = [f"House,{d},gen,,,P{i},{party},{50 + i}" for i, (d, party) in enumerate(slates)]
    rows += ["Senate,1,gen,,,Al,A,500", "Senate,1,gen,,,Bo,B,400"]
    table = MEDSL + "".join(f" / 2018,AZ,State {row}" for row in rows)
    results = read(table)
    assert won(results) == BASE
    assert warnings_of(results, "'AZ 2018 State House'.*--repeats separate")
    assert read(table, repeats="separate").table.election.nunique() == 2
    with pytest.raises(gk.InputError, match=r"several members.*--repeats separate"):
        read(table, where={"office": "State House"})


CLEA = "ctr_n,yr,mn,cst_n,cst,mag,pty_n,pty,can,pv1,cv1,seat"
CONTEST = ["1,1,A,1,Al,500,-990,1", "1,1,B,2,Bo,400,-990,0"]


@pytest.mark.parametrize(
    ("rows", "more"),
    [
        (["1,1,Kein,3996,-990,900,-990,0", "1,1,Resto,4999,-990,800,-990,0"], {}),
        (["1,1,B,2,Cy,400,-990,0", "1,1,A,1,Di,500,-990,0"], {}),
        (["901,1,B,2,Cy,900,900,1", "901,-990,A,1,Di,5,5,0"], {}),
        (
            ["1,1,Free,6000,Cy,600,-990,0"],
            {"Independents (x 1)": (300, 0), "Independents (x 1) 2": (300, 0)},
        ),
    ],
)
def test_cleas_codes(rows, more):
    results = read(CLEA + "".join(f" / Z,1990,5,x,{row}" for row in CONTEST + rows))
    assert won(results) == BASE | more
    assert results.dropped.empty


@pytest.mark.parametrize(
    ("cells", "parties"),
    [
        (
            ["Al Roth (A)", "Bo Ode (B)", "Cy Pell (A)", "Di Voss"],
            ["A", "B", "A", "Independent: Di Voss (2)"],
        ),
        (
            [
                "Al Singh Old Way/Voie",
                "Bo van Ode Green/Vert",
                "Cy Singh Old Way/Voie",
                "Di Voss Bloc Bleu/Bloc Bleu",
            ],
            ["Old Way/Voie", "Green/Vert", "Old Way/Voie", "Bloc Bleu/Bloc Bleu"],
        ),
    ],
)
def test_a_party_inside_the_candidates_cell(cells, parties):
    rows = (f" / {1 + i // 2},{cell},{50 - i}" for i, cell in enumerate(cells))
    assert read("district,candidate,votes" + "".join(rows)).table.party.tolist() == parties


def test_a_faulty_first_row_of_a_file_without_a_header_is_no_title():
    table = "Fen,E07000001,x,E05000001,Al,A,{},1 / Fen,E07000001,x,E05000001,Bo,B,400,0"
    assert won(read("Results / " + table.format('"1,500"'))) == {"A": (1500, 1), "B": (400, 0)}
    with pytest.raises(gk.InputError, match="row 1, column 'Votes': 'many'"):
        read(table.format("many"))


def test_the_archives_councils_go_by_name_and_by_code_only_if_they_share_one():
    ward = "{0},E0700000{1},x,E0500000{1},Al,A,5,1 / {2},E0700000{1},x,E0500000{1},Bo,B,4,0"
    assert set(read(ward.format("Fen", 1, "Fen.")).table.election) == {"Fen"}
    two = read(" / ".join(ward.format("Fen", code, "Fen") for code in (1, 2)))
    assert set(two.table.election) == {"Fen E07000001", "Fen E07000002"}


@pytest.mark.parametrize("table", [table for table, _, _ in PUBLISHED[-2:]])
def test_a_publishers_file_without_its_title_for_votes_asks_for_the_flag(table):
    header, _, rows = table.partition(" / ")
    table = f"{header.rpartition(',')[0]},Count / {rows}"
    with pytest.raises(gk.InputError, match=r"Elections Canada.*--votes"):
        read(table)
    assert won(read(table, votes="Count")) == BASE
