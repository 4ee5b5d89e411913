import pytest

from dieter_dsl.results.provenance import what_ran


@pytest.mark.parametrize(
    ("solver", "algorithm", "words"),
    [
        ("highs", "hipo+crossover", "HiGHS's interior-point method HiPO and crossover"),
        ("auto", "dieter-ipm", "dieter-dsl's own interior-point method"),
        ("piqp", "piqp+simplex", "PIQP and then HiGHS's simplex method"),
        ("gurobi", "default", "Gurobi"),
    ],
)
def test_the_methods_are_told_in_words_and_only_highs_goes_by_its_name(solver, algorithm, words):
    assert what_ran({"solver": solver, "algorithm": algorithm}) == words
