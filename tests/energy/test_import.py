"""`dieter import`, on small made-up data in Dieter.jl's formats and on Dieter.jl's own."""

import csv
import re
import sqlite3
import tomllib
from contextlib import closing

import polars as pl
import pytest
from data_helpers import dieter_model, values
from helpers import SHARED, dieter, dieter_json, needs_shared

from dieter_dsl import DataError
from dieter_dsl.data import load_case
from dieter_dsl.energy.importing import import_case

THEIRS = SHARED / "dieter-jl-data"
CSV_FOLDER = {
    "base/technologies.csv": """\
Technologies,Region,Renewable,Dispatchable,Fuel,Efficiency,CarbonContent,FixedCost,VariableCost,\
OvernightCost,Lifetime,MaxInstallable,MaxEnergy,FuelCost,CO2_price
gas,NA,0,1,Gas,0.5,0.2,11,2,700,30,-1,9000000,25,60
sun,NA,1,0,Sun,1,0,12,0,400,20,800,-1,0,0
""",
    "base/storages.csv": """\
Storages,Region,MarginalCost,Efficiency,FixedCost,OvernightCostEnergy,OvernightCostPower,Lifetime,\
MaxEnergy,MaxPower
cell,NA,1.5,0.8,13,200,100,15,-1,50
""",
    "base/load.csv": "Load\n10\n20\n",
    "base/availability.csv": "river,sun\n0.5,0.1\n0.5,0.3\n",
    "h2/h2_technologies.csv": """\
H2Technologies,H2Type,MarginalCost,Efficiency,FixedCost,OvernightCost,Lifetime
stack,P2G,1,0.5,14,500,10
cell,G2P,2,0.4,15,600,11
cave,GasStorage,0,1,10,100,12
""",
    "ev/ev.csv": "EV\ncar\n",
}
DATABASE = """
CREATE TABLE Regions (RegionID, RegionType, SuperRegion, IncludeLevel, DemandRegion);
INSERT INTO Regions VALUES ('A', 'TxZone', 'Grid', 1, 'East'), ('B', 'TxZone', 'Grid', 1, 'East'),
    ('Z', 'REZone', 'B', 2, NULL), ('Off', 'TxZone', 'Grid', 0, NULL),
    ('Grid', 'RootNode', NULL, 0, NULL);
CREATE TABLE Technology_Types (TechTypeID, IsRenewable, IsDispatchable, IsStorage, Efficiency,
    CarbonContent);
INSERT INTO Technology_Types VALUES ('gas', 0, 1, 0, 0.5, 0.25), ('oil', 0, 1, 0, 0.3, 0.3),
    ('sun', 1, 0, 0, 1, 0), ('cell', 0, 0, 1, 0.8, 0);
CREATE TABLE Technologies (RegionID, TechTypeID, FuelCost, OvernightCostPower, OvernightCostEnergy,
    InvestLifetime, InvestRecovery, MaxCapacity, StartLevel, MaxEnergyToPowerRatio);
INSERT INTO Technologies VALUES ('A', 'gas', 20, 700, NULL, 40, 30, NULL, NULL, NULL),
    ('B', 'gas', 20, 700, NULL, 40, NULL, 90, NULL, NULL),
    ('Off', 'gas', 20, 700, NULL, 40, 30, NULL, NULL, NULL),
    ('A', 'oil', 50, 300, NULL, 20, 20, NULL, NULL, NULL),
    ('Z', 'sun', 0, 400, NULL, 20, 20, -1, NULL, NULL),
    ('A', 'sun', 0, 400, NULL, 20, 20, -1, NULL, NULL),
    ('A', 'cell', 1, 100, 200, 15, 15, 50, 0.25, 4);
CREATE TABLE Map_Region_Tech (RegionID, TechTypeID, IncludeFlag);
INSERT INTO Map_Region_Tech VALUES ('A', 'oil', 0), ('A', 'gas', 1);
CREATE TABLE Demand_Series (RegionID, TimeIndex, Demand);
INSERT INTO Demand_Series VALUES ('A', 2, 20), ('A', 1, 10);
CREATE TABLE Availability_Traces (TimeIndex, RenewRegionID, TechTypeID, Availability);
INSERT INTO Availability_Traces VALUES (2, 'Z', 'sun', 0.3), (1, 'Z', 'sun', 0.1),
    (1, 'A', 'ror', 1);
CREATE TABLE Region_Scalars (RegionID, CO2price);
INSERT INTO Region_Scalars VALUES ('B', 50);
CREATE TABLE System_Scalars (ScenarioID, InvestInterest, CO2price);
INSERT INTO System_Scalars VALUES ('base', 0.07, 10);
CREATE VIEW Arcs_Def AS SELECT 'A' AS FromNodes, 'B' AS ToNodes UNION SELECT 'B', 'A';
"""


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def database(folder, **queries):
    folder.mkdir()
    with closing(sqlite3.connect(folder / "run #1.db")) as db:
        db.executescript(DATABASE)
    return write(folder, {f"base/{name}.sql": query for name, query in queries.items()})


def lines(case, table):
    return (case / f"{table}.csv").read_text().splitlines()


def test_a_csv_folder_converts_field_by_field(tmp_path):
    case = tmp_path / "case"
    run = dieter("import", write(tmp_path / "source", CSV_FOLDER), case)
    assert run.exit_code == 0
    assert lines(case, "nodes") == ["Node,NodeType,Region", "NA,TxZone,NA"]
    assert lines(case, "technologies") == [
        "Node,Tech,Dispatchable,Renewable,OvernightCost,Lifetime,FixedCost,VariableCost,FuelCost,"
        "Efficiency,CarbonContent,MaxCapacity,MaxEnergy",
        "NA,gas,1,0,700,30,11,2,25,0.5,0.2,,9000000",
        "NA,sun,0,1,400,20,12,0,0,1,0,800,",
    ]
    assert lines(case, "storages") == [
        "Node,Tech,OvernightCostPower,OvernightCostEnergy,Lifetime,FixedCost,VariableCost,"
        "Efficiency,MaxCapacity",
        "NA,cell,100,200,15,13,1.5,0.8,50",
    ]
    assert lines(case, "load") == ["Hour,NA", "1,10", "2,20"]
    assert lines(case, "availability") == ["Hour,NA/sun", "1,0.1", "2,0.3"]
    hydrogen = pl.read_csv(case / "hydrogen.csv")
    assert hydrogen["H2Conversion"].to_list() == [pytest.approx(66.66), pytest.approx(13.332), None]
    assert hydrogen["OvernightCost"].to_list() == pytest.approx([500, 600, 3333])
    assert hydrogen["FixedCost"].to_list() == pytest.approx([14, 15, 333.3])
    assert hydrogen["VariableCost"].to_list() == [1, 2, 0]
    assert tomllib.loads((case / "case.toml").read_text()) == {"interest": 0.04, "co2_price": 60}
    assumed, left_out = run.stdout.split("Left out:")
    assert all(words in assumed for words in ("interest = 0.04", "33.33 MWh"))
    assert all(words in left_out for words in ("river", "Fuel", "ev/ev.csv", "lacks ev_power.csv"))


def test_a_database_converts_field_by_field(tmp_path):
    case = tmp_path / "case"
    imported = import_case(database(tmp_path / "source"), case)
    assert lines(case, "nodes")[1:] == ["A,TxZone,East,", "B,TxZone,East,", "Z,REZone,East,B"]
    assert lines(case, "technologies") == [
        "Node,Tech,Dispatchable,Renewable,OvernightCost,Lifetime,FuelCost,Efficiency,"
        "CarbonContent,MaxCapacity",
        "A,gas,1,0,700,30,20,0.5,0.25,",
        "B,gas,1,0,700,40,30,0.5,0.25,90",  # 20 + 0.25 * (50 - 10)
        "Z,sun,0,1,400,20,0,1,0,",
    ]
    assert lines(case, "storages")[1:] == ["A,cell,100,200,15,1,0.8,0.25,50,4"]
    assert lines(case, "load") == ["Hour,A,B", "1,10,0", "2,20,0"]
    assert lines(case, "availability") == ["Hour,Z/sun", "1,0.1", "2,0.3"]
    assert lines(case, "arcs") == ["From,To", "A,B", "B,A"]
    assert load_case(dieter_model(), case).settings == {"interest": 0.07, "co2_price": 10}
    left_out = {note.split(":")[0] for note in imported.left_out}
    assert left_out >= {"A/oil", "Off/gas", "A/ror", "A/sun", "The node(s) Off"}


def test_queries_beside_the_database_give_the_tables(tmp_path):
    source = database(
        tmp_path / "source",
        technologies="""-- dearer
            SELECT RegionID AS Region, TechTypeID AS Technologies, 1 AS Dispatchable,
            2 * OvernightCostPower AS OvernightCost, InvestLifetime AS Lifetime
            FROM Technologies WHERE TechTypeID IN ('gas', 'oil'); -- the end""",
        map_node_tech="SELECT 'A' AS Nodes, 'oil' AS Technologies, 1 AS IncludeFlag",
        load="SELECT TimeIndex, 'East' AS DemandRegion, 3 * Demand AS Load FROM Demand_Series",
        arcs="SELECT FromNodes AS FromNode, ToNodes AS ToNode, 7 AS TransferCapacity FROM Arcs_Def",
    )
    for number, given in enumerate([source, source / "run #1.db"]):
        import_case(given, case := tmp_path / str(number))
        assert lines(case, "technologies")[1:] == ["A,oil,1,600,20"]
        assert lines(case, "load") == ["Hour,A", "1,30", "2,60"]
        assert lines(case, "nodes")[1:3] == ["A,TxZone,East,,A", "B,TxZone,East,,A"]
        assert lines(case, "arcs")[1:] == ["A,B,7", "B,A,7"]


def test_include_flags_hold_for_the_tables_that_have_no_query_and_for_no_other(tmp_path):
    plants = "SELECT RegionID, TechTypeID, 1 AS Dispatchable FROM Technologies"
    for table, other in ("technologies", "storages"), ("storages", "technologies"):
        source = database(tmp_path / table, **{table: plants})
        with closing(sqlite3.connect(source / "run #1.db")) as db, db:
            db.execute("DELETE FROM Map_Region_Tech")
            db.execute(
                "INSERT INTO Map_Region_Tech (RegionID, TechTypeID, IncludeFlag) "
                "SELECT RegionID, TechTypeID, 0 FROM Technologies"
            )
        import_case(source, case := tmp_path / f"case of {table}")
        assert len(lines(case, table)) > 1 and not (case / f"{other}.csv").exists()


@pytest.mark.parametrize(
    "query", ["DELETE FROM Regions", "VACUUM INTO '{copy}'", "SELECT * FROM Nothing", "-- empty"]
)
def test_a_query_that_does_not_just_read_is_refused_and_changes_nothing(query, tmp_path):
    source = database(tmp_path / "source", load=query.format(copy=tmp_path / "copy.db"))
    before = (source / "run #1.db").read_bytes()
    with pytest.raises(DataError, match=r"base/load\.sql"):
        import_case(source, tmp_path / "case")
    assert (source / "run #1.db").read_bytes() == before
    assert list(tmp_path.iterdir()) == [source]


@pytest.mark.parametrize(
    "files, words",
    [
        ({"base/load.csv": "Load\n10\nmuch\n"}, "base/load.csv, row 3, column Load"),
        ({"base/load.csv": "Load\n"}, "no load"),
        ({"base/storages.csv": "Storages\ncell\n"}, "no column Region"),
        ({"base/nodes.sql": "SELECT 1"}, "no database"),
        ({"base/nodes.sql": "SELECT 1", "data.db": "this is no database"}, "SQLite"),
    ],
)
def test_a_source_that_cannot_be_read_leaves_no_case(files, words, tmp_path):
    run = dieter("import", write(tmp_path / "source", CSV_FOLDER | files), tmp_path / "case")
    assert (run.exit_code, (tmp_path / "case").exists()) == (2, False)
    assert words in run.stderr


def test_an_existing_folder_is_not_overwritten(tmp_path):
    source = write(tmp_path, CSV_FOLDER)
    with pytest.raises(DataError, match="exists already"):
        import_case(source, source / "base")
    assert (source / "base/load.csv").read_text() == CSV_FOLDER["base/load.csv"]


def test_a_case_that_fails_the_check_is_kept_for_correction(tmp_path):
    source = write(tmp_path / "source", CSV_FOLDER | {"base/availability.csv": "sun\n0.1\n30\n"})
    run = dieter("import", source, tmp_path / "case")
    assert run.exit_code == 2 and "availability.csv, row 3, column NA/sun" in run.stderr
    assert lines(tmp_path / "case", "availability")[2] == "2,30"


@pytest.mark.slow
@needs_shared
@pytest.mark.parametrize("form", ["csv", "sqlite"])
def test_dieter_jl_s_own_data_imports_and_solves(form, tmp_path):
    run = dieter("import", THEIRS / form, tmp_path / "case")
    idle = ["electric_vehicles", "heat_pumps"] if form == "csv" else []
    assert (run.exit_code, re.findall(r"of the variant (\w+)", run.stderr)) == (0, idle)
    assert run.stderr.count("Warning") == len(idle)
    assert "ror" in run.stdout.split("Left out:")[1]
    solved = dieter_json("solve", tmp_path / "case", "--hours", 24, "--time-limit", 60)
    assert solved["status"] == "optimal"


@needs_shared
def test_every_field_of_dieter_jl_s_technologies_arrives(tmp_path):
    import_case(THEIRS / "csv", tmp_path / "case")
    case = load_case(dieter_model(), tmp_path / "case")
    unused = {"Technologies", "Region", "Fuel", "OperationMaintainance", "CO2_price"}
    for row in csv.DictReader((THEIRS / "csv/base/technologies.csv").read_text().splitlines()):
        for field in row.keys() - unused:
            found = values(case, field.replace("Installable", "Capacity"))
            assert found.get(f"DE/{row['Technologies']}", -1) == float(row[field])


@pytest.mark.slow
@needs_shared
def test_dieter_jl_s_database_agrees_with_the_reference_case_made_from_it(tmp_path):
    import_case(THEIRS / "sqlite", tmp_path / "case")
    ours, reference = (
        pl.read_csv(folder / "technologies.csv").sort("Node", "Tech")
        for folder in (tmp_path / "case", SHARED / "cases/germany")
    )
    assert ours.select(reference.columns).rows() == reference.rows()
