from functools import cache

import pytest

from dieter_dsl import load_model, solve

ONE_NODE = "Node,NodeType,Region\nA,TxZone,N\n"


@pytest.fixture(scope="session")
def base():
    return load_model("dieter")


@pytest.fixture(params=[0.5, 1, 2], ids="steps of {} h".format)
def step(request):
    return request.param


@pytest.fixture(scope="session")
def varied(base):
    return cache(lambda *variants: load_model(base, variants))


@pytest.fixture
def run(varied, tmp_path_factory):
    """Solves a case of CSV texts. `load` is in MW, and `wind` is the availability of each trace.

    A year has 100 hours and there is no interest, so with a Lifetime of 1 a MW costs its
    OvernightCost, and running it all year costs 100 times its VariableCost.
    """

    def run(*variants, load, wind=None, step=1, settings=None, nodes=ONE_NODE, **tables):
        tables["load"] = series({node: [mw * step for mw in mws] for node, mws in load.items()})
        tables |= {"nodes": nodes} | ({"availability": series(wind)} if wind else {})
        folder = tmp_path_factory.mktemp("case")
        for name, text in tables.items():
            (folder / f"{name}.csv").write_text("\n".join(text.split()) + "\n")
        usual = {"time_ratio": step, "hours_in_year": 100, "interest": 0, "lifetime_Tx": 1}
        settings = usual | (settings or {})
        result = solve(folder, varied(*variants), settings=settings, time_limit=30)
        # So small a system leaves some of the usual settings idle.
        result.manifest["warnings"] = [w for w in result.warnings if "no effect on any" not in w]
        return result

    return run


def series(columns):
    rows = enumerate(zip(*columns.values(), strict=True), 1)
    lines = [["Hour", *columns], *([hour, *values] for hour, values in rows)]
    return "\n".join(",".join(map(str, line)) for line in lines)
