"""One set of capacities is operated in each weather year, at the least expected cost."""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Planning"

WeatherYears = Set(table="weather", key="Weather", index="y",
    tex=r"\mathcal{Y}", doc="Weather years")
Probability = Parameter(WeatherYears, default=1 / size(WeatherYears), within=(0, 1),
    tex=r"\pi", doc="Probability of a weather year")

add_index(WeatherYears, to=Hours, weight=Probability)


@check
def ProbabilitiesAddUp():
    """The probabilities of the weather years do not add up to 1, to five decimals."""
    return abs(Sum(Probability[y] for y in WeatherYears) - 1) <= 1e-5
