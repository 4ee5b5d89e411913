"""Seeded PyPSA networks that use all that the importer maps."""

import numpy as np
import pandas as pd

STEPS = 6


def random_network(pypsa, seed):
    dice = Dice(seed)
    network = pypsa.Network()
    network.set_snapshots(pd.date_range("2030-01-01", periods=STEPS, freq="3h"))
    weights = dice.weights()
    for use in "objective", "stores", "generators":
        network.snapshot_weightings[use] = weights if dice.chance(0.7) else dice.weights()
    network.add("Carrier", ["gas", "coal", "onwind", "H2"], co2_emissions=[0.2, 0.34, 0, 0])
    buses = dice.pick([["A", "B", "C", "D", "E"], ["1", "01", "Load", "DE0 1/2", "Zürich, NA"]])
    network.add(
        "Bus", buses, v_nom=[380, 380, 380, 220, 220], carrier=dice.pick(["AC", "AC", "DC"])
    )
    for bus in buses:
        add_plants(network, dice, bus)
        for add_store in add_storage_unit, add_linked_store, add_linked_store:
            if dice.chance(0.4):
                add_store(
                    network, dice, bus, f"{bus} {len(network.stores) + len(network.storage_units)}"
                )
    add_branches(network, dice, buses)
    add_limits(network, dice)
    return network


class Dice:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def chance(self, probability):
        return self.rng.random() < probability

    def pick(self, options):
        return options[self.rng.integers(len(options))]

    def number(self, least, most):
        return self.rng.uniform(least, most)

    def series(self, least, most):
        return self.rng.uniform(least, most, STEPS)

    def either(self, least, most):
        return (self.series if self.chance(0.4) else self.number)(least, most)

    def weights(self):
        return (
            self.series(0.5, 4) if self.chance(0.4) else np.full(STEPS, self.pick([3.0, 3.0, 1.0]))
        )

    def some(self, probability=0.3, **attributes):
        return {name: value for name, value in attributes.items() if self.chance(probability)}

    def size(self, nominal, scale=60, cost=40):
        size = {nominal: self.number(0.3, 1) * scale, "capital_cost": self.number(0.1, 1) * cost}
        limits = {f"{nominal}_min": self.number(0, 0.4) * scale, f"{nominal}_max": scale}
        return size | self.some(**limits) | {f"{nominal}_extendable": self.chance(0.6)}


def add_plants(network, dice, bus):
    if dice.chance(0.8):
        network.add("Load", bus, bus=bus, p_set=dice.series(-5, 90))
    # As in PyPSA-Eur, shedding counts in kW.
    shedding = dice.pick([{"p_nom": np.inf}, {"p_nom": 1e6, "sign": 1e-3}])
    cost = dice.number(900, 1100) * shedding.get("sign", 1)
    network.add("Generator", f"{bus} load", bus=bus, marginal_cost=cost, **shedding)
    for number in range(dice.pick([0, 1, 2, 3])):
        carrier = dice.pick(["gas", "coal", "onwind"])
        attributes = dice.size("p_nom") | {"marginal_cost": dice.either(-3, 60)}
        attributes |= dice.some(p_max_pu=dice.either(0.3, 1.1), p_min_pu=dice.either(0, 0.05))
        attributes |= dice.some(efficiency=dice.number(0.3, 0.6))
        attributes |= dice.some(0.1, efficiency=dice.series(0.3, 1.2), e_sum_max=300, e_sum_min=9)
        if carrier == "onwind":
            attributes["p_max_pu"] = dice.series(0.05, 1)
        if not attributes["p_nom_extendable"]:
            attributes |= dice.some(ramp_limit_up=0.1, ramp_limit_down=0.2)
        if attributes.keys().isdisjoint({"e_sum_min", "e_sum_max"}):  # or PyPSA fails
            attributes |= dice.some(0.1, active=False, fom_cost=4)
        network.add(
            "Generator", f"{bus} {number} {carrier}", bus=bus, carrier=carrier, **attributes
        )


def add_storage_unit(network, dice, bus, name):
    pinned = np.where(np.arange(STEPS) == dice.pick(range(STEPS)), 2.0, np.nan)
    attributes = dice.size("p_nom", cost=20) | dice.some(
        0.5,
        carrier=dice.pick(["PHS", "onwind"]),
        max_hours=dice.number(1, 8),
        efficiency_store=dice.pick([0, 0.7, 0.9]),
        efficiency_dispatch=dice.number(0.6, 1),
        cyclic_state_of_charge=True,
        state_of_charge_initial=dice.number(0, 15),
        standing_loss=dice.number(0, 0.05),
        inflow=dice.either(0, 30),
        spill_cost=dice.number(0, 2),
        marginal_cost=dice.either(0, 5),
        p_min_pu=dice.pick([0, dice.either(-1.2, -0.3)]),
        p_max_pu=dice.either(0.5, 1),
    )
    if "inflow" in attributes:
        attributes |= dice.some(state_of_charge_set=pinned)
    network.add("StorageUnit", name, bus=bus, **attributes)


def add_linked_store(network, dice, bus, name):
    carrier = dice.pick(["H2", "battery"])
    is_plain = dice.chance(0.4)

    def size(nominal, cost):
        if is_plain:
            return {f"{nominal}_extendable": True, "capital_cost": dice.number(0, cost)}
        return dice.size(nominal, cost=cost)

    def cost():
        return dice.some(marginal_cost=(dice.number if is_plain else dice.either)(0, 2))

    store = size("e_nom", 2) | cost()
    store |= dice.some(0.5, e_cyclic=True, e_initial=dice.number(0, 15), standing_loss=0.02)
    store |= dice.some(0.2, e_min_pu=dice.either(0, 0.1), e_max_pu=dice.either(0.6, 1))
    if dice.chance(0.2):
        return network.add("Store", name, bus=bus, carrier=carrier, **store)
    own = f"{name} {carrier}"
    network.add("Bus", own, carrier=carrier)
    network.add("Store", name, bus=own, **store)
    for role, start, end in ("in", bus, own), ("out", own, bus):
        link = size("p_nom", 9) | cost() | {"efficiency": dice.number(0.6, 1)}
        link |= {} if is_plain else dice.some(p_max_pu=dice.either(0.5, 1))
        network.add("Link", f"{name} {role}", bus0=start, bus1=end, **link)
    if dice.chance(0.2):
        network.add("Load", own, bus=own, p_set=1)


def add_branches(network, dice, buses):
    for number in range(dice.pick([2, 6, 9])):
        kind = dice.pick(["Line", "Line", "Line", "Transformer", "Link"])
        ends = dict(zip(["bus0", "bus1"], dice.rng.choice(buses, 2, replace=False), strict=True))
        if kind == "Link":
            attributes = dice.size("p_nom", 30, 9) | {"carrier": "DC", "length": 90}
            attributes |= dice.pick([{"p_min_pu": -1}, {"p_min_pu": dice.either(-1, 0)}, {}])
            attributes |= dice.some(
                efficiency=0.9, p_max_pu=dice.either(0.5, 1), marginal_cost=dice.either(0, 1)
            )
        else:
            attributes = dice.size("s_nom", 30, 9) | dice.some(s_max_pu=dice.either(0.5, 1.3))
            attributes |= {"x": dice.number(0.05, 0.3), "r": dice.number(0.01, 0.1)}
        if kind == "Line":
            attributes |= {"x": dice.number(100, 900), "length": dice.number(50, 200)}
            if dice.chance(0.3):
                attributes |= {"type": "Al/St 240/40 4-bundle 380.0", "num_parallel": 0.1}
        if kind == "Transformer":
            attributes |= dice.some(0.6, tap_ratio=1.1, phase_shift=0.4)
        attributes |= dice.some(0.1, active=False)
        network.add(kind, str(number), **ends, **attributes)


def add_limits(network, dice):
    limits = [
        ("primary_energy", "co2_emissions", "<=", dice.number(30, 300)),
        ("primary_energy", "co2_emissions", "<=", dice.number(30, 300)),
        ("operational_limit", "gas", "<=", dice.number(100, 400)),
        ("tech_capacity_expansion_limit", "coal", "<=", dice.number(40, 70)),
        ("transmission_volume_expansion_limit", "AC, DC", "<=", dice.number(3e3, 6e3)),
        ("transmission_expansion_cost_limit", "AC, DC", "<=", dice.number(150, 300)),
    ]
    for number, (kind, attribute, sense, constant) in enumerate(limits):
        if dice.chance(0.3):
            attributes = {"type": kind, "carrier_attribute": attribute, "sense": sense}
            network.add("GlobalConstraint", f"limit {number}", constant=constant, **attributes)
