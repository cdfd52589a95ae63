"""A made-up state of 12 by 12 precincts, in the files that publishers give."""

import io
import json
import zipfile

import numpy as np
import pandas as pd

SIDE = 12
ROW, COLUMN = np.divmod(np.arange(SIDE * SIDE), SIDE)
COUNTY = ROW // 3 * 4 + COLUMN // 3
IDS = [f"09{county:03}{i:06}" for i, county in enumerate(COUNTY)]
#: Four districts of equal population. The first is the corner where most Black people live. The
#: border between the second and the last has a step in it, which splits two counties.
PLAN = 2 * (ROW >= 6) + (COLUMN >= 6)
PLAN[[5 * SIDE + 11, 6 * SIDE + 6]] = 3, 1
BLACK = np.where((ROW < 6) & (COLUMN < 6), 48, 8)  # of 80 adults


def democrats(seed):
    noise = np.random.default_rng(seed).integers(-6, 7, SIDE * SIDE)
    return 14 + BLACK // 2 + noise  # of 60 votes


def neighbours():
    lists = {"OUT_OF_STATE": IDS[:SIDE]}
    for i, name in enumerate(IDS):
        touching = np.flatnonzero(abs(ROW - ROW[i]) + abs(COLUMN - COLUMN[i]) == 1)
        lists[name] = [IDS[j] for j in touching] + ["OUT_OF_STATE"] * (i < SIDE)
    return lists


def square(i):
    x, y = int(COLUMN[i]), int(ROW[i])
    corners = [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1), (x, y)]
    return {"type": "Polygon", "coordinates": [[[-73 + a / 10, 41 + b / 10] for a, b in corners]]}


def daves_zip(folder):
    races = {"E_22_GOV": 0, "E_20_PRES": 1, "E_16_PRES": 2, "E_12_PRES": 3, "E_22_CONG": 4}
    votes = {code: democrats(seed) for code, seed in races.items()}
    votes["E_16-22_COMP"] = (votes["E_22_GOV"] + votes["E_20_PRES"] + votes["E_16_PRES"]) // 3
    features = []
    for i, name in enumerate(IDS):
        sets = {c: {"Total": 62, "Dem": int(v[i]), "Rep": 60 - int(v[i])} for c, v in votes.items()}
        sets["E_20_SEN"] = {"Total": 60, "Dem": 0, "Rep": 40}  # no Democrat stood
        sets["T_10_CENS"], sets["T_20_CENS"] = {"Total": 90}, {"Total": 100}
        black = int(BLACK[i])
        sets["V_20_VAP"] = {"Total": 80, "Black": black, "Asian": 1, "White": 79 - black}
        facts = {"id": name, "name": f"Precinct {i}", "datasets": sets}
        features.append({"type": "Feature", "properties": facts, "geometry": square(i)})
    with zipfile.ZipFile(path := folder / "Geojson_XX.v06.zip", "w") as archive:
        archive.writestr("README", "Made up.")
        archive.writestr("XX_2020_graph.json", json.dumps(neighbours()))
        archive.writestr("XX.datasets.geojson", json.dumps({"features": features}))
    return path


def rdabase_table():
    columns = {"GEOID": IDS, "TOTAL_POP": 100, "TOTAL_VAP": 80, "BLACK_VAP": BLACK}
    return pd.DataFrame(columns | {"DEM_VOTES": democrats(0), "REP_VOTES": 60 - democrats(0)})


def plan_table():
    return pd.DataFrame({"GEOID20": IDS, "District": PLAN + 1})


def as_file(table, **options):
    return io.StringIO(table.to_csv(index=False, **options))
