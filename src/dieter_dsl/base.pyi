"""DIETER's names, for editors. `python make.py docs` writes this file."""

from typing import Any

from dieter_dsl.language import Parameter, Set, Variable
from dieter_dsl.language.handles import Constraint, Expression

def __getattr__(name: str) -> Any: ...  # another model's names

AE_Capacity_Factor_LB: Parameter
"""`AE_Capacity_Factor_LB`; Least use of an alkaline electrolyser, as a share of its mean demand."""
ANGLE: Variable
"""`ANGLE[z, h]`; Voltage angle, as the flow that it drives through the mean reactance; MWh; needs
the variant power_flow."""
AllPlants: Set
"""`AllPlants[n, t]`; Plants of every kind."""
AllTechs: Set
"""`AllTechs[t]`; Technologies of every kind."""
AnnualCycleNumber: Parameter
"""`AnnualCycleNumber[n, sto]`; Most full discharges in a year."""
Annuity: Parameter
"""`Annuity[n, t]`; The share of a plant's overnight cost that is paid each year."""
AnnuityTx: Parameter
"""`AnnuityTx`; The share of a network asset's overnight cost that is paid each year."""
ArcCapacity: Expression
"""`ArcCapacity[n_F, n_T]`; Capacity of an arc, with all its expansion."""
ArcEnergy: Expression
"""`ArcEnergy[n_F, n_T]`; Energy sent in a year; MWh."""
ArcExpansionBound: Constraint
"""`ArcExpansionBound[n_F, n_T]`; Expansion stays within its limit, with earlier builds; needs the
variant arc_limits."""
ArcHasReverse: Constraint
"""`ArcHasReverse[n_F, n_T]`; The arc from {n_F} to {n_T} has no reverse."""
ArcJoinsTwoTxZones: Constraint
"""`ArcJoinsTwoTxZones[n_F, n_T]`; The arc from {n_F} to {n_T} does not join two different
TxZones."""
ArcLosses: Expression
"""`ArcLosses[n_F, n_T]`; Energy lost in a year; MWh; needs the variant line_losses."""
ArcRating: Parameter
"""`ArcRating[n_F, n_T, h]`; Share of an arc's capacity that can be used; needs the variant
arc_limits."""
ArcReactance: Parameter
"""`ArcReactance[n_F, n_T]`; Reactance of an arc; needs the variant power_flow."""
ArcStepLimit: Expression
"""`ArcStepLimit[n_F, n_T, h]`; The most that an arc carries in a step."""
ArcUse: Expression
"""`ArcUse[n_F, n_T]`; Use of an arc's capacity; %."""
ArcVoltageLaw: Constraint
"""`ArcVoltageLaw[n_F, n_T, h]`; An arc's flow follows the angles at its ends; needs the variant
power_flow."""
ArcWeight: Parameter
"""`ArcWeight[n_F, n_T]`; An arc's share of its link's cost."""
Arcs: Set
"""`Arcs[n_F, n_T]`; Transmission links, each in both directions."""
Arcs_AC: Set
"""`Arcs_AC[n_F, n_T]`; Links that obey the voltage law, each in one direction; needs the variant
power_flow."""
Arcs_Expandable: Set
"""`Arcs_Expandable[n_F, n_T]`; Arcs that can expand."""
Arcs_From: Set
"""`Arcs_From[n_F, n_T]`; One direction of each link."""
Arcs_Lined: Set
"""`Arcs_Lined[n_F, n_T]`; Arcs that are made of lines; needs the variant power_flow."""
Arcs_Lossy: Set
"""`Arcs_Lossy[n_F, n_T]`; Arcs whose loss is given; needs the variant line_losses."""
AreaFloor: Parameter
"""`AreaFloor[n, b]`; Floor area; m**2; needs the variant heat_pumps."""
AtLeast: Parameter
"""`AtLeast[j]`; Least total of a group; needs the variant plant_limits."""
AtMost: Parameter
"""`AtMost[j]`; Largest total of a group; needs the variant plant_limits."""
Availability: Parameter
"""`Availability[n, t, h]`; Share of capacity that the weather allows."""
Budgeted: Parameter
"""`Budgeted[n_F, n_T, k]`; Whether it counts towards grid limits; needs the variant power_flow."""
BuildingTypes: Set
"""`BuildingTypes[b]`; Types of building; needs the variant heat_pumps."""
COP: Parameter
"""`COP[n, b, u, h]`; Heat per unit of power; needs the variant heat_pumps."""
CapAdd_N_G2P: Parameter
"""`CapAdd_N_G2P[n, g]`; Gas-to-power capacity built earlier; MW."""
CapAdd_N_GS: Parameter
"""`CapAdd_N_GS[n, gs]`; Gas storage built earlier; t."""
CapAdd_N_IC_EXP: Parameter
"""`CapAdd_N_IC_EXP[n_F, n_T]`; Expansion built earlier; MW."""
CapAdd_N_LINE: Parameter
"""`CapAdd_N_LINE[n_F, n_T, k]`; Expansion of a line built earlier; MW; needs the variant
power_flow."""
CapAdd_N_P2G: Parameter
"""`CapAdd_N_P2G[n, p]`; Electrolyser capacity built earlier; MW."""
CapAdd_N_REZ_EXP: Parameter
"""`CapAdd_N_REZ_EXP[z]`; Hosting capacity built earlier; MW."""
CapAdd_N_STO_C: Parameter
"""`CapAdd_N_STO_C[n, sto]`; Charger capacity built earlier; MW; needs the variant
store_charging."""
CapAdd_N_STO_E: Parameter
"""`CapAdd_N_STO_E[n, sto]`; Energy capacity built earlier; MWh."""
CapAdd_N_STO_P: Parameter
"""`CapAdd_N_STO_P[n, sto]`; Power capacity built earlier; MW."""
CapAdd_N_SYNC: Parameter
"""`CapAdd_N_SYNC[n, s]`; Condenser capacity built earlier; MW; needs the variant inertia."""
CapAdd_N_TECH: Parameter
"""`CapAdd_N_TECH[n, t]`; Generator capacity built earlier; MW."""
Capacity: Expression
"""`Capacity[n, t]`; Generator capacity, with earlier builds."""
CapacityDerating: Parameter
"""`CapacityDerating[n, t, h]`; Share of dispatchable capacity that can be used."""
CapacityOfLines: Expression
"""`CapacityOfLines[n_F, n_T]`; An arc has the capacity of its lines; needs the variant
power_flow."""
CapacityWeight: Parameter
"""`CapacityWeight[j, n, t]`; What a MW adds to its group's total; 1/MW; needs the variant
plant_limits."""
CarbonBudget: Parameter
"""`CarbonBudget`; Most emissions in a year; t; needs the variant carbon_budget."""
CarbonContent: Parameter
"""`CarbonContent[n, t]`; Carbon in the fuel; t/MWh."""
CarbonShadowPrice: Expression
"""`CarbonShadowPrice`; Shadow price of carbon; currency/t; needs the variant carbon_budget."""
Carried_N_G2P: Expression
"""`Carried_N_G2P[n, g]`; New gas-to-power capacity, which later years inherit."""
Carried_N_GS: Expression
"""`Carried_N_GS[n, gs]`; New gas storage, which later years inherit."""
Carried_N_IC_EXP: Expression
"""`Carried_N_IC_EXP[n_F, n_T]`; Expansion of an arc, which later years inherit."""
Carried_N_LINE: Expression
"""`Carried_N_LINE[n_F, n_T, k]`; Expansion of a line, which later years inherit; needs the variant
power_flow."""
Carried_N_P2G: Expression
"""`Carried_N_P2G[n, p]`; New electrolyser capacity, which later years inherit."""
Carried_N_REZ_EXP: Expression
"""`Carried_N_REZ_EXP[z]`; New hosting capacity, which later years inherit."""
Carried_N_STO_C: Expression
"""`Carried_N_STO_C[n, sto]`; New charger capacity, which later years inherit; needs the variant
store_charging."""
Carried_N_STO_E: Expression
"""`Carried_N_STO_E[n, sto]`; New storage size, which later years inherit."""
Carried_N_STO_P: Expression
"""`Carried_N_STO_P[n, sto]`; New storage power, which later years inherit."""
Carried_N_SYNC: Expression
"""`Carried_N_SYNC[n, s]`; New condenser capacity, which later years inherit; needs the variant
inertia."""
Carried_N_TECH: Expression
"""`Carried_N_TECH[n, t]`; New generator capacity, which later years inherit."""
Cars: Parameter
"""`Cars[n, v]`; The number of cars in a fleet; needs the variant electric_vehicles."""
ChargeCapacity: Expression
"""`ChargeCapacity[n, sto]`; Charging power, with earlier builds; needs the variant
store_charging."""
ChargeCost: Parameter
"""`ChargeCost[n, sto]`; Cost of charging; currency/MWh; needs the variant store_charging."""
ChargeDerating: Parameter
"""`ChargeDerating[n, sto, h]`; Share of the charging power that can be used; needs the variant
store_charging."""
ChargeEfficiency: Parameter
"""`ChargeEfficiency[n, sto]`; Share of a charge that is stored; needs the variant
store_charging."""
ChargeRatio: Parameter
"""`ChargeRatio[n, sto]`; Charging power per MW of discharging; 0 if it cannot pump; needs the
variant store_charging."""
ChargerInvestment: Expression
"""`ChargerInvestment`; Investment in chargers; needs the variant store_charging."""
Chargers: Set
"""`Chargers[n, sto]`; Stores whose charger is built apart; needs the variant store_charging."""
ChargingPowerIsGivenOnce: Constraint
"""`ChargingPowerIsGivenOnce[n, sto]`; {sto} at {n} has both a ChargeRatio and an
OvernightCostCharger; needs the variant store_charging."""
Clusters: Set
"""`Clusters[n, t]`; Generators that are committed unit by unit; needs the variant
unit_commitment."""
CommitmentUpdate: Constraint
"""`CommitmentUpdate[n, t, h]`; The units that are on change by the starts less the stops; needs the
variant unit_commitment."""
CondenserCapacity: Expression
"""`CondenserCapacity[s]`; Condenser capacity; MW; needs the variant inertia."""
CondenserHasInertia: Constraint
"""`CondenserHasInertia[n, s]`; The condenser {s} at {n} has no InertiaConstant, so it is of no use;
needs the variant inertia."""
ConversionIsKnown: Constraint
"""`ConversionIsKnown[n, t]`; {t} at {n} is in a hydrogen balance, but has no H2Conversion above 0;
needs the variant h2_balance."""
Cyclic: Parameter
"""`Cyclic[n, sto]`; Whether it starts where it ends, at a level that the model chooses; needs the
variant store_levels."""
CyclicStoreHasNoEnds: Constraint
"""`CyclicStoreHasNoEnds[n, s]`; {s} at {n} is Cyclic, so the model chooses its start and end; but
its data gives one too; needs the variant store_levels."""
Demand: Expression
"""`Demand[n, h]`; The energy that a demand zone uses."""
DemandRegions: Set
"""`DemandRegions[r]`; Regions."""
DemandZone: Parameter
"""`DemandZone[z]`; Zone whose demand a TxZone serves."""
DemandZones: Set
"""`DemandZones[n]`; Zones that have a demand."""
DischargeDerating: Parameter
"""`DischargeDerating[n, sto, h]`; Share of the discharging power that can be used; needs the
variant store_charging."""
DischargeEfficiency: Parameter
"""`DischargeEfficiency[n, sto]`; Share of what is drawn that is delivered; needs the variant
store_charging."""
Dispatchable: Parameter
"""`Dispatchable[n, t]`; Whether the operator sets the output."""
DownSteps: Parameter
"""`DownSteps[n, t]`; The steps for which a unit stays off; needs the variant unit_commitment."""
DynamicEfficiency: Parameter
"""`DynamicEfficiency[u]`; A pump's performance, as a share of the ideal one; needs the variant
heat_pumps."""
EV_CHARGE: Variable
"""`EV_CHARGE[n, v, h]`; Cars' charge; MWh; needs the variant electric_vehicles."""
EV_FEED: Variable
"""`EV_FEED[n, v, h]`; Cars' feed; MWh; needs the variant electric_vehicles."""
EV_FUEL: Variable
"""`EV_FUEL[n, v, h]`; Cars' fuel; MWh; needs the variant electric_vehicles."""
EV_INF: Variable
"""`EV_INF[n, v, h]`; Driving energy that is not supplied; MWh; needs the variant
electric_vehicles."""
EV_L: Variable
"""`EV_L[n, v, h]`; Level of the cars' batteries; MWh; needs the variant electric_vehicles."""
EVs: Set
"""`EVs[v]`; Driving profiles; needs the variant electric_vehicles."""
Efficiency: Parameter
"""`Efficiency[n, t]`; Output per unit of fuel; for a store, over the round trip."""
Electrolyser: Parameter
"""`Electrolyser[n, p]`; Kind of electrolyser."""
EnergyBalance: Constraint
"""`EnergyBalance[n, h]`; Supply covers demand and line losses."""
EnergyCapacity: Expression
"""`EnergyCapacity[n, sto]`; Energy capacity, with earlier builds."""
EnergyToPowerRatioLo: Constraint
"""`EnergyToPowerRatioLo[n, sto]`; A store lasts at least its given duration."""
EnergyToPowerRatioUp: Constraint
"""`EnergyToPowerRatioUp[n, sto]`; A store lasts no longer than its given duration."""
EvCapacity: Parameter
"""`EvCapacity[n, v]`; Size of one car's battery; MWh; needs the variant electric_vehicles."""
EvEfficiency: Parameter
"""`EvEfficiency[n, v]`; Efficiency of charging and feeding back together; needs the variant
electric_vehicles."""
EvFeedCost: Parameter
"""`EvFeedCost[n, v]`; Cost of feeding the grid; currency/MWh; needs the variant
electric_vehicles."""
EvFuel: Parameter
"""`EvFuel[n, v]`; Cost of driving a hybrid on fuel; currency/MWh; needs the variant
electric_vehicles."""
EvShare: Parameter
"""`EvShare[n, v]`; Share of all cars; needs the variant electric_vehicles."""
EvShortfallCost: Parameter
"""`EvShortfallCost`; Cost of driving energy that is not supplied; currency/MWh; needs the variant
electric_vehicles."""
EvType: Parameter
"""`EvType[n, v]`; Whether the cars are hybrids; needs the variant electric_vehicles."""
EveryArcHasLoss: Constraint
"""`EveryArcHasLoss[n_F, n_T]`; The arc from {n_F} to {n_T} has no LineLoss, so it loses nothing;
needs the variant line_losses."""
ExistingPlantHasSize: Constraint
"""`ExistingPlantHasSize[n, t]`; {t} at {n} exists already (New = 0) but has no size, so any amount
of it would be free."""
ExistingStoreHasPower: Constraint
"""`ExistingStoreHasPower[n, sto]`; {sto} at {n} exists already (New = 0) but has no power, so any
amount of it would be free."""
ExistingStoreHasSize: Constraint
"""`ExistingStoreHasSize[n, sto]`; {sto} at {n} exists already (New = 0) but has no size, so any
amount of it would be free."""
ExpansionCostIsPaired: Constraint
"""`ExpansionCostIsPaired[n_F, n_T]`; The arc from {n_F} to {n_T} has no TransExpansionCost, but its
reverse has one."""
ExpansionLimit_REZ: Parameter
"""`ExpansionLimit_REZ[z]`; Largest expansion of hosting capacity; MW."""
FLOW: Variable
"""`FLOW[n_F, n_T, h]`; Flow along an arc; MWh."""
FixedCost: Parameter
"""`FixedCost[n, t]`; Fixed cost of a year; currency/MW."""
FlatLossFactor: Parameter
"""`FlatLossFactor`; The base model's loss factor; needs the variant line_losses."""
Fleets: Set
"""`Fleets[n, v]`; Fleets that have cars; needs the variant electric_vehicles."""
FleetsMakeUpAllCars: Constraint
"""`FleetsMakeUpAllCars`; The fleets' EvShare does not add up to 1, so there are not `ev` million
cars; needs the variant electric_vehicles."""
FlowEnergyReflex: Constraint
"""`FlowEnergyReflex[n_F, n_T, h]`; A flow one way is a negative flow the other way."""
FlowEnergySymmetry: Constraint
"""`FlowEnergySymmetry[n_F, n_T]`; An expansion serves both directions."""
FlowEnergyUpperBound: Constraint
"""`FlowEnergyUpperBound[n_F, n_T, h]`; A flow is limited by its arc's capacity."""
FlowLoss: Constraint
"""`FlowLoss[n_F, n_T, h]`; A flow loses its share. A negative one loses it on the reverse arc;
needs the variant line_losses."""
FlowOfLines: Constraint
"""`FlowOfLines[n_F, n_T, h]`; An arc carries what its lines carry; needs the variant power_flow."""
FreeEnd: Parameter
"""`FreeEnd[n, sto]`; Whether it may end at any level; needs the variant store_levels."""
FuelCost: Parameter
"""`FuelCost[n, t]`; Price of fuel; currency/MWh."""
G: Variable
"""`G[n, t, h]`; Generation; MWh."""
G2PCapacity: Expression
"""`G2PCapacity[n, g]`; Gas-to-power capacity, with earlier builds."""
G2PHasFuel: Constraint
"""`G2PHasFuel[n, g]`; {g} at {n} has neither a FuelCost nor a gas store at its node, so its fuel is
free."""
G_DO: Variable
"""`G_DO[n, t, h]`; Downshift; MWh."""
G_INF: Variable
"""`G_INF[n, h]`; Unserved energy; MWh; needs the variant unserved_energy."""
G_REZ: Variable
"""`G_REZ[z, h]`; Net output of a REZone; MWh."""
G_TxZ: Variable
"""`G_TxZ[z, h]`; Net supply of a TxZone; MWh."""
G_UP: Variable
"""`G_UP[n, t, h]`; Upshift; MWh."""
GasCapacity: Expression
"""`GasCapacity[n, gs]`; Gas store size, with earlier builds."""
GasDemand: Parameter
"""`GasDemand[n]`; A node's yearly hydrogen demand, by mass; needs the variant h2_balance."""
GasLevelCeiling: Constraint
"""`GasLevelCeiling[n, gs, h]`; The gas in store stays below its ceiling; needs the variant
store_levels."""
GasLevelFloor: Constraint
"""`GasLevelFloor[n, gs, h]`; The gas in store stays above its floor; needs the variant
store_levels."""
GasLevelPinned: Constraint
"""`GasLevelPinned[n, gs, h]`; The gas in store is the given amount; needs the variant
store_levels."""
GasMade: Expression
"""`GasMade[n, h]`; What a node's electrolysers make; needs the variant h2_balance."""
GasStorageBalance: Constraint
"""`GasStorageBalance[n, gs, h]`; The gas in store carries over from step to step."""
GasStorageBalanceFirstHours: Constraint
"""`GasStorageBalanceFirstHours[n, gs]`; A gas store starts at its given level."""
GasStorageIn: Constraint
"""`GasStorageIn[n, gs, h]`; A store takes what its node's electrolysers make."""
GasStorageLevelEnd: Constraint
"""`GasStorageLevelEnd[n, gs]`; A gas store ends where it started."""
GasStorageOut: Constraint
"""`GasStorageOut[n, gs, h]`; A store gives what its node's generators burn."""
GenLevelStart: Constraint
"""`GenLevelStart[n, t]`; Output starts from nothing."""
GenLevelUpdate: Constraint
"""`GenLevelUpdate[n, t, h]`; Output changes by its upshift less its downshift."""
GeneratingCapacity: Expression
"""`GeneratingCapacity`; Generating capacity; MW."""
GenerationCost: Expression
"""`GenerationCost[h]`; Cost of dispatchable generation."""
GenerationInvestment: Expression
"""`GenerationInvestment`; Investment in generators and condensers."""
GeneratorPrice: Expression
"""`GeneratorPrice[n, h]`; Price at the generator; currency/MWh."""
GridInvestmentLimit: Constraint
"""`GridInvestmentLimit`; The grid's growth costs no more than its limit; needs the variant
power_flow."""
GridVolumeLimit: Constraint
"""`GridVolumeLimit`; The grid grows by no more than its limit; needs the variant power_flow."""
GroupHasWeights: Constraint
"""`GroupHasWeights[j]`; No member of the group {j} has a weight, so its total is 0; needs the
variant plant_limits."""
GroupTotal: Expression
"""`GroupTotal[j]`; A group's weighted capacity and yearly output; needs the variant
plant_limits."""
Groups: Set
"""`Groups[j]`; Groups of generators; needs the variant plant_limits."""
Groups_Techs: Set
"""`Groups_Techs[j, n, t]`; Each group with its generators; needs the variant plant_limits."""
H2Conversion: Parameter
"""`H2Conversion[n, p]`; Power used, or made, per tonne of hydrogen; MWh/t."""
H2Demand: Parameter
"""`H2Demand[n, p]`; Power that an electrolyser must use in a year; MWh."""
H2DemandIsWithdrawn: Constraint
"""`H2DemandIsWithdrawn[n, p]`; {p} at {n} has an H2Demand, but its node has a gas store, from which
nothing withdraws it."""
H2Nodes: Set
"""`H2Nodes[n]`; Nodes with hydrogen plant; needs the variant h2_balance."""
H2Techs: Set
"""`H2Techs[t]`; Hydrogen technologies."""
H2Type: Parameter
"""`H2Type[n, t]`; Role of a hydrogen plant."""
H2_G2P: Variable
"""`H2_G2P[n, g, h]`; Power made from hydrogen; MWh."""
H2_GS_IN: Variable
"""`H2_GS_IN[n, gs, h]`; Gas put in; t."""
H2_GS_L: Variable
"""`H2_GS_L[n, gs, h]`; Gas in store; t."""
H2_GS_OUT: Variable
"""`H2_GS_OUT[n, gs, h]`; Gas taken out; t."""
H2_OFFTAKE: Variable
"""`H2_OFFTAKE[n, h]`; Gas withdrawn for customers; t; needs the variant h2_balance."""
H2_P2G: Variable
"""`H2_P2G[n, p, h]`; Power used for hydrogen; MWh."""
H2_P2G_Capacity_Factor_UB: Parameter
"""`H2_P2G_Capacity_Factor_UB`; Usable share of electrolyser capacity."""
HEAT_INF: Variable
"""`HEAT_INF[n, b, u, h]`; Heat that is not supplied; MWh; needs the variant heat_pumps."""
HEAT_L: Variable
"""`HEAT_L[n, b, u, h]`; Stored heat; MWh; needs the variant heat_pumps."""
HEAT_POWER: Variable
"""`HEAT_POWER[n, b, u, h]`; Power used by heat pumps; MWh; needs the variant heat_pumps."""
HeatBalance: Constraint
"""`HeatBalance[n, b, u, h]`; Stored heat carries over from step to step, less what is lost and
needed; needs the variant heat_pumps."""
HeatIsPercent: Constraint
"""`HeatIsPercent`; The setting heat is 1 percent or less, and is probably meant as a fraction;
needs the variant heat_pumps."""
HeatMaxPower: Parameter
"""`HeatMaxPower[n, b, u]`; Electric power of the pumps; MW; needs the variant heat_pumps."""
HeatNeed: Parameter
"""`HeatNeed[n, b, u, h]`; The heat that a type of pump must give; needs the variant heat_pumps."""
HeatPumpPower: Expression
"""`HeatPumpPower[n, h]`; Heat pumps; needs the variant heat_pumps."""
HeatPumps: Set
"""`HeatPumps[n, b, u]`; Pumps that have an area to heat; needs the variant heat_pumps."""
HeatRetention: Parameter
"""`HeatRetention[n, b, u]`; The share of the stored heat that outlasts a step; needs the variant
heat_pumps."""
HeatShare: Parameter
"""`HeatShare[n, b, u]`; A type of pump's share of the area that has pumps; needs the variant
heat_pumps."""
HeatShortfallCost: Parameter
"""`HeatShortfallCost`; Cost of heat that is not supplied; currency/MWh; needs the variant
heat_pumps."""
HeatingTypes: Set
"""`HeatingTypes[u]`; Types of heat pump; needs the variant heat_pumps."""
HostingByTransmission: Expression
"""`HostingByTransmission[z]`; The gain adds to a zone's limit; needs the variant
rez_transmission."""
HostingCapacity: Expression
"""`HostingCapacity[z]`; The power that a zone can send to the grid."""
HostingGain: Parameter
"""`HostingGain[z, n_F, n_T]`; Hosting capacity gained per MW of a link's expansion; needs the
variant rez_transmission."""
HourlyChargeCost: Parameter
"""`HourlyChargeCost[n, sto, h]`; Cost of charging in a step, on top of the usual cost;
currency/MWh; needs the variant hourly_costs."""
HourlyCost: Parameter
"""`HourlyCost[n, t, h]`; Cost of output in a step, on top of the marginal cost; currency/MWh; needs
the variant hourly_costs."""
HourlyLineCost: Parameter
"""`HourlyLineCost[n_F, n_T, k, h]`; Cost of a line's flow in a step; currency/MWh; needs the
variant power_flow."""
HourlyLineRating: Parameter
"""`HourlyLineRating[n_F, n_T, k, h]`; A line's rating in a step; needs the variant power_flow."""
HourlyOutputWeight: Parameter
"""`HourlyOutputWeight[j, n, t, h]`; What a MWh adds to its group's total in a step; 1/MWh; needs
the variant plant_limits."""
HourlyReverseRating: Parameter
"""`HourlyReverseRating[n_F, n_T, k, h]`; A line's rating against its direction in a step; needs the
variant power_flow."""
HourlyRunningCost: Expression
"""`HourlyRunningCost[h]`; Hourly cost of generation and storage; needs the variant hourly_costs."""
Hours: Set
"""`Hours[h]`; Time steps."""
Hours2: Set
"""`Hours2[h]`; Every step but the first."""
Hybrids: Set
"""`Hybrids[n, v]`; Fleets that can drive on fuel; needs the variant electric_vehicles."""
HydrogenBalance: Constraint
"""`HydrogenBalance[n, h]`; Gas that is made or taken from store is burnt or withdrawn; needs the
variant h2_balance."""
HydrogenCost: Expression
"""`HydrogenCost[h]`; Cost of making and burning hydrogen."""
HydrogenInvestment: Expression
"""`HydrogenInvestment`; Investment in hydrogen plant."""
HydrogenLevel: Expression
"""`HydrogenLevel[h]`; Hydrogen in store; t."""
HydrogenMade: Expression
"""`HydrogenMade[n, p]`; Hydrogen made in a year; t."""
HydrogenNewPower: Expression
"""`HydrogenNewPower[t]`; New hydrogen plant capacity; MW."""
HydrogenPlantIsInBalance: Constraint
"""`HydrogenPlantIsInBalance[n, t]`; {t} stands at {n}, which is no DemandZone, so its power is in
no balance."""
HydrogenPower: Expression
"""`HydrogenPower[t]`; Hydrogen plant capacity; MW."""
HydrogenPowerMade: Expression
"""`HydrogenPowerMade[t]`; Power made from hydrogen in a year; MWh."""
HydrogenPowerUsed: Expression
"""`HydrogenPowerUsed[t]`; Power used for hydrogen in a year; MWh."""
HydrogenPrice: Expression
"""`HydrogenPrice[n, p]`; Price of hydrogen; currency/t."""
HydrogenStoreSize: Expression
"""`HydrogenStoreSize[t]`; Hydrogen store size; t."""
Inertia: Expression
"""`Inertia[n, h]`; The kinetic energy of a node's machines; needs the variant inertia."""
InertiaConstant: Parameter
"""`InertiaConstant[n, t]`; Kinetic energy per MW that spins; s; needs the variant inertia."""
InertiaIsRequired: Constraint
"""`InertiaIsRequired`; No region has an InertiaRequirement, so the variant inertia changes nothing;
needs the variant inertia."""
InertiaRequirement: Parameter
"""`InertiaRequirement[r]`; Least inertia of a region; MW*s; needs the variant inertia."""
Inflow: Parameter
"""`Inflow[n, sto, h]`; What nature adds to a store's level; MWh; needs the variant reservoirs."""
InitialLevel: Parameter
"""`InitialLevel[n, sto]`; What a store brings into the first step, in place of StartLevel; MWh;
needs the variant store_levels."""
InvestmentCost: Parameter
"""`InvestmentCost[n, t]`; Yearly cost of new capacity."""
InvestmentCostCharger: Parameter
"""`InvestmentCostCharger[n, sto]`; Yearly cost of a new charger; needs the variant
store_charging."""
InvestmentCostEnergy: Parameter
"""`InvestmentCostEnergy[n, sto]`; Yearly cost of new storage size."""
InvestmentCostLine: Parameter
"""`InvestmentCostLine[n_F, n_T, k]`; Yearly cost of expanding a line; needs the variant
power_flow."""
InvestmentCostPower: Parameter
"""`InvestmentCostPower[n, sto]`; Yearly cost of new storage power."""
InvestmentCostSynCon: Parameter
"""`InvestmentCostSynCon[n, s]`; Yearly cost of a new condenser."""
InvestmentCostTransExp: Parameter
"""`InvestmentCostTransExp[n_F, n_T]`; Yearly cost of expanding a link."""
Jump: Expression
"""`Jump[n, t, h]`; A unit starts at its stable level and stops from it, free of ramp limits and
shift costs; needs the variant unit_commitment."""
KeptInflow: Expression
"""`KeptInflow[n, sto, h]`; The inflow that is not spilt; needs the variant reservoirs."""
LINE_FLOW: Variable
"""`LINE_FLOW[n_F, n_T, k, h]`; Flow along a line; MWh; needs the variant power_flow."""
LOSS: Variable
"""`LOSS[n_F, n_T, h]`; Line loss; MWh; needs the variant line_losses."""
LeastCapacity: Parameter
"""`LeastCapacity[n, t]`; Least power capacity; MW; needs the variant plant_limits."""
LeastSize: Parameter
"""`LeastSize[n, sto]`; Least energy capacity of a store; MWh; needs the variant plant_limits."""
LevelCeiling: Parameter
"""`LevelCeiling[n, sto, h]`; Highest level, as a share of the usable size; needs the variant
store_levels."""
LevelChange: Expression
"""`LevelChange[n, sto, h]`; What a step adds to the level, after losses."""
LevelFloor: Parameter
"""`LevelFloor[n, sto, h]`; Least level, as a share of the usable size; needs the variant
store_levels."""
Lifetime: Parameter
"""`Lifetime[n, t]`; Lifetime, in years."""
LimitedArcExpands: Constraint
"""`LimitedArcExpands[n_F, n_T]`; The arc from {n_F} to {n_T} has a MaxArcExpansion, but cannot
expand; needs the variant arc_limits."""
LineCapacity: Parameter
"""`LineCapacity[n_F, n_T, k]`; Existing capacity of a line; MW; needs the variant power_flow."""
LineCost: Parameter
"""`LineCost[n_F, n_T, k]`; Cost of a flow in the line's direction; currency/MWh; needs the variant
power_flow."""
LineEfficiency: Parameter
"""`LineEfficiency[n_F, n_T, k]`; Share of a one-way line's flow that arrives; needs the variant
power_flow."""
LineExpansionCost: Parameter
"""`LineExpansionCost[n_F, n_T, k]`; Overnight cost of expanding a line; without it the line cannot
expand; currency/MW; needs the variant power_flow."""
LineInvestment: Expression
"""`LineInvestment`; Investment in lines; needs the variant power_flow."""
LineLength: Parameter
"""`LineLength[n_F, n_T, k]`; Length of a line; km; needs the variant power_flow."""
LineLoss: Parameter
"""`LineLoss[n_F, n_T]`; Share of a flow that is lost; needs the variant line_losses."""
LineLosses: Expression
"""`LineLosses[n, h]`; Lost on one-way lines; needs the variant power_flow."""
LineNames: Set
"""`LineNames[k]`; Names of lines; needs the variant power_flow."""
LineRating: Parameter
"""`LineRating[n_F, n_T, k]`; Share of a line's capacity that can be used; needs the variant
power_flow."""
LineReactance: Parameter
"""`LineReactance[n_F, n_T, k]`; Reactance of a line; needs the variant power_flow."""
LineRunningCost: Expression
"""`LineRunningCost[h]`; Cost of flows on lines; needs the variant power_flow."""
LineSize: Expression
"""`LineSize[n_F, n_T, k]`; Capacity of a line, with all its expansion; needs the variant
power_flow."""
LineVoltageLaw: Constraint
"""`LineVoltageLaw[n_F, n_T, k, h]`; So does a line's, which shares a flow among parallel lines;
needs the variant power_flow."""
LinedArcHasNoCapacity: Constraint
"""`LinedArcHasNoCapacity[n_F, n_T]`; The arc from {n_F} to {n_T} is made of lines, but has a
capacity or expansion of its own; needs the variant power_flow."""
Lines: Set
"""`Lines[n_F, n_T, k]`; Lines, each in one direction; needs the variant power_flow."""
Lines_AC: Set
"""`Lines_AC[n_F, n_T, k]`; Lines that obey the voltage law; needs the variant power_flow."""
Lines_Budgeted: Set
"""`Lines_Budgeted[n_F, n_T, k]`; Lines whose expansion counts towards the grid's limits; needs the
variant power_flow."""
Lines_Expandable: Set
"""`Lines_Expandable[n_F, n_T, k]`; Lines that can expand; needs the variant power_flow."""
Lines_Lossy: Set
"""`Lines_Lossy[n_F, n_T, k]`; Lines that deliver something other than they take; needs the variant
power_flow."""
LinkIsPairedOnce: Constraint
"""`LinkIsPairedOnce[z, n_F, n_T]`; {z} is paired with both directions of the link from {n_F} to
{n_T}, so it would gain twice; needs the variant rez_transmission."""
Load: Parameter
"""`Load[n, h]`; Demand; MWh."""
LoadChangeCost: Expression
"""`LoadChangeCost[h]`; Cost of changing output. The rise in the first step is free."""
LoadDecreaseCost: Parameter
"""`LoadDecreaseCost[n, t]`; Cost of a downshift; currency/MWh."""
LoadIncreaseCost: Parameter
"""`LoadIncreaseCost[n, t]`; Cost of an upshift; currency/MWh."""
LossyLineRunsOneWay: Constraint
"""`LossyLineRunsOneWay[n_F, n_T, k]`; {k} from {n_F} to {n_T} has a LineEfficiency, whose loss is a
gain when it runs backwards; needs the variant power_flow."""
LostLoadCost: Expression
"""`LostLoadCost[h]`; Cost of unserved energy; needs the variant unserved_energy."""
Machines: Set
"""`Machines[n, t]`; Plant that may be synchronous; needs the variant inertia."""
MarginalCost: Parameter
"""`MarginalCost[n, t]`; Cost of one more unit of output: upkeep, fuel and carbon."""
MaxArcExpansion: Parameter
"""`MaxArcExpansion[n_F, n_T]`; Largest expansion of a link; MW; needs the variant arc_limits."""
MaxCapFactorH2_G2P: Constraint
"""`MaxCapFactorH2_G2P[n, g]`; Gas-to-power stays within its capacity factor."""
MaxCapacity: Parameter
"""`MaxCapacity[n, t]`; Largest power capacity; MW."""
MaxCapacityBound: Constraint
"""`MaxCapacityBound[n, t]`; Capacity stays within its limit."""
MaxChargerBound: Constraint
"""`MaxChargerBound[n, sto]`; A charger's capacity stays within its limit; needs the variant
store_charging."""
MaxChargerCapacity: Parameter
"""`MaxChargerCapacity[n, sto]`; Largest capacity of a charger; MW; needs the variant
store_charging."""
MaxEmissions: Constraint
"""`MaxEmissions`; The generators' emissions stay within the budget; needs the variant
carbon_budget."""
MaxEnergy: Parameter
"""`MaxEnergy[n, t]`; Largest yearly output of a generator, or energy capacity of a store; MWh."""
MaxEnergyGenerated: Constraint
"""`MaxEnergyGenerated[n, t]`; A year's output stays within its limit."""
MaxEnergyStorage: Constraint
"""`MaxEnergyStorage[n, sto]`; Energy capacity stays within its limit."""
MaxEtoP_ratio: Parameter
"""`MaxEtoP_ratio[n, sto]`; Duration of a store; h."""
MaxG2P: Constraint
"""`MaxG2P[n, g, h]`; Gas-to-power output is limited by capacity."""
MaxGasStorageIn: Constraint
"""`MaxGasStorageIn[n, h]`; Stores are filled from the electrolysers, so that gas does not circle
between them; needs the variant h2_balance."""
MaxGenerationDisp: Constraint
"""`MaxGenerationDisp[n, t, h]`; Dispatchable output is limited by derated capacity."""
MaxGenerationNonDisp: Constraint
"""`MaxGenerationNonDisp[n, t, h]`; Other output is limited by the weather; the rest is
curtailed."""
MaxGenerationStorage: Constraint
"""`MaxGenerationStorage[n, sto, h]`; Discharging is limited by the power capacity."""
MaxGridInvestment: Parameter
"""`MaxGridInvestment`; Most yearly cost of new line capacity; currency; needs the variant
power_flow."""
MaxGridVolume: Parameter
"""`MaxGridVolume`; Most new line capacity, times its length; MW*km; needs the variant
power_flow."""
MaxGroupTotal: Constraint
"""`MaxGroupTotal[j]`; A group stays within its limit; needs the variant plant_limits."""
MaxHeatLevel: Constraint
"""`MaxHeatLevel[n, b, u, h]`; Stored heat is limited by the store; needs the variant heat_pumps."""
MaxHeatPower: Constraint
"""`MaxHeatPower[n, b, u, h]`; Pumping is limited by the pumps' power; needs the variant
heat_pumps."""
MaxInflowStorage: Constraint
"""`MaxInflowStorage[n, sto, h]`; A store takes no more than it had room for."""
MaxLevel: Parameter
"""`MaxLevel[n, b]`; Heat that each type of pump can store; MWh; needs the variant heat_pumps."""
MaxLevelGasStorage: Constraint
"""`MaxLevelGasStorage[n, gs, h]`; The gas in store is limited by the store's size."""
MaxLevelStorage: Constraint
"""`MaxLevelStorage[n, sto, h]`; The level is limited by the usable energy capacity."""
MaxLineBound: Constraint
"""`MaxLineBound[n_F, n_T, k]`; A line's capacity stays within its limit; needs the variant
power_flow."""
MaxLineCapacity: Parameter
"""`MaxLineCapacity[n_F, n_T, k]`; Largest capacity of a line; MW; needs the variant power_flow."""
MaxLineFlow: Constraint
"""`MaxLineFlow[n_F, n_T, k, h]`; A line's flow is limited by its rated capacity; needs the variant
power_flow."""
MaxOutflowStorage: Constraint
"""`MaxOutflowStorage[n, sto, h]`; A store gives no more than it held."""
MaxP2G: Constraint
"""`MaxP2G[n, p, h]`; Electrolysis is limited by usable capacity."""
MaxPowerStorage: Constraint
"""`MaxPowerStorage[n, sto]`; Power capacity stays within its limit."""
MaxRampDownPerHour: Parameter
"""`MaxRampDownPerHour[n, t]`; Fastest fall in output; MW/h."""
MaxRampUpPerHour: Parameter
"""`MaxRampUpPerHour[n, t]`; Fastest rise in output; MW/h."""
MaxReverseFlow: Constraint
"""`MaxReverseFlow[n_F, n_T, k, h]`; So is its flow the other way; needs the variant power_flow."""
MaxVehicleCharge: Constraint
"""`MaxVehicleCharge[n, v, h]`; Charging is limited by the plugs; needs the variant
electric_vehicles."""
MaxVehicleFeed: Constraint
"""`MaxVehicleFeed[n, v, h]`; So is feeding the grid; needs the variant electric_vehicles."""
MaxVehicleLevel: Constraint
"""`MaxVehicleLevel[n, v, h]`; The level is limited by the batteries; needs the variant
electric_vehicles."""
MaxWithdrawStorage: Constraint
"""`MaxWithdrawStorage[n, sto, h]`; Charging is limited by the power capacity."""
MaxYearlyDischargeCycles: Constraint
"""`MaxYearlyDischargeCycles[n, sto]`; A year's discharge is limited to a number of full cycles."""
MaxZoneExport: Constraint
"""`MaxZoneExport[z, h]`; A zone that shares its demand zone exports only what is made in it; needs
the variant zone_exports."""
MaximumSoC: Parameter
"""`MaximumSoC[n, sto]`; Usable share of the energy capacity."""
MeanPrice: Expression
"""`MeanPrice`; Load-weighted price; currency/MWh."""
MeanReactance: Parameter
"""`MeanReactance`; The geometric mean of the reactances. It keeps the rows well scaled in any unit;
needs the variant power_flow."""
MinCapacityBound: Constraint
"""`MinCapacityBound[n, t]`; A generator has its least capacity; needs the variant plant_limits."""
MinChargerBound: Constraint
"""`MinChargerBound[n, sto]`; A charger has its least capacity; needs the variant store_charging."""
MinChargerCapacity: Parameter
"""`MinChargerCapacity[n, sto]`; Least capacity of a charger; MW; needs the variant
store_charging."""
MinDown: Constraint
"""`MinDown[n, t, h]`; Units that stopped lately are still off, and no more units are used than
exist; needs the variant unit_commitment."""
MinDownTime: Parameter
"""`MinDownTime[n, t]`; Least time off; h; needs the variant unit_commitment."""
MinEnergyStorage: Constraint
"""`MinEnergyStorage[n, sto]`; A store has its least size; needs the variant plant_limits."""
MinGroupTotal: Constraint
"""`MinGroupTotal[j]`; A group reaches its least total; needs the variant plant_limits."""
MinHourlyGeneration: Constraint
"""`MinHourlyGeneration[n, t, h]`; Output is at least what must run; needs the variant
plant_limits."""
MinHourlyP2G_AE: Constraint
"""`MinHourlyP2G_AE[n, p, h]`; An alkaline electrolyser never falls below a share of its mean
demand."""
MinHourlyP2G_PEM: Constraint
"""`MinHourlyP2G_PEM[n, p, h]`; A PEM electrolyser never falls below a share of its mean demand."""
MinInertia: Constraint
"""`MinInertia[r, h]`; A region holds its inertia at all times; needs the variant inertia."""
MinLineBound: Constraint
"""`MinLineBound[n_F, n_T, k]`; A line has its least capacity; needs the variant power_flow."""
MinLineCapacity: Parameter
"""`MinLineCapacity[n_F, n_T, k]`; Least capacity of a line; MW; needs the variant power_flow."""
MinPowerStorage: Constraint
"""`MinPowerStorage[n, sto]`; A store has its least power; needs the variant plant_limits."""
MinRES: Constraint
"""`MinRES[r]`; Each region meets its renewable share."""
MinRESsystem: Constraint
"""`MinRESsystem`; The whole system meets its renewable share."""
MinStableGen: Parameter
"""`MinStableGen[n, t]`; Least output, as a share of capacity."""
MinStableGeneration: Constraint
"""`MinStableGeneration[n, t, h]`; Output never falls below its stable level."""
MinUp: Constraint
"""`MinUp[n, t, h]`; Units that started lately are still on; needs the variant unit_commitment."""
MinUpTime: Parameter
"""`MinUpTime[n, t]`; Least time on; h; needs the variant unit_commitment."""
MinYearlyOfftake: Constraint
"""`MinYearlyOfftake[n]`; The customers get their yearly demand; needs the variant h2_balance."""
MinYearlyP2G: Constraint
"""`MinYearlyP2G[n, p]`; An electrolyser meets its yearly demand."""
MinimumRenewShare: Parameter
"""`MinimumRenewShare`; Least renewable share of the system, in percent."""
MustRun: Parameter
"""`MustRun[n, t, h]`; Least output in a step, as a share of capacity; needs the variant
plant_limits."""
N_G2P: Variable
"""`N_G2P[n, g]`; Gas-to-power capacity; MW."""
N_GS: Variable
"""`N_GS[n, gs]`; Gas store size; t."""
N_IC_EXP: Variable
"""`N_IC_EXP[n_F, n_T]`; Expansion of an arc; MW."""
N_LINE: Variable
"""`N_LINE[n_F, n_T, k]`; Expansion of a line; MW; needs the variant power_flow."""
N_P2G: Variable
"""`N_P2G[n, p]`; Electrolyser capacity; MW."""
N_REZ_EXP: Variable
"""`N_REZ_EXP[z]`; New hosting capacity; MW."""
N_REZ_EXP_TX: Variable
"""`N_REZ_EXP_TX[z]`; Hosting capacity gained from transmission (unused); MW."""
N_STO_C: Variable
"""`N_STO_C[n, sto]`; Charger capacity; MW; needs the variant store_charging."""
N_STO_E: Variable
"""`N_STO_E[n, sto]`; Energy capacity; MWh."""
N_STO_P: Variable
"""`N_STO_P[n, sto]`; Power capacity; MW."""
N_SYNC: Variable
"""`N_SYNC[n, s]`; Condenser capacity; MW."""
N_TECH: Variable
"""`N_TECH[n, t]`; Generator capacity; MW."""
NetworkInvestment: Expression
"""`NetworkInvestment`; Investment in links and hosting capacity."""
New: Parameter
"""`New[n, t]`; Whether it is yet to be built."""
NodePromote: Parameter
"""`NodePromote[z]`; Transmission zone that a REZone feeds."""
NodeType: Parameter
"""`NodeType[n]`; Kind of zone."""
Nodes: Set
"""`Nodes[n]`; Nodes of the network."""
Nodes_Avail_Techs: Set
"""`Nodes_Avail_Techs[n, t]`; Generators that follow the weather."""
Nodes_Buildings: Set
"""`Nodes_Buildings[n, b]`; The buildings of each zone; needs the variant heat_pumps."""
Nodes_Demand: Set
"""`Nodes_Demand[z, n]`; Each transmission zone with its demand zone."""
Nodes_Dispatch: Set
"""`Nodes_Dispatch[n, t]`; Generators whose output the operator chooses."""
Nodes_EVs: Set
"""`Nodes_EVs[n, v]`; Fleets; needs the variant electric_vehicles."""
Nodes_G2P: Set
"""`Nodes_G2P[n, g]`; Hydrogen-fired generators (gas to power)."""
Nodes_G2P_Fed: Set
"""`Nodes_G2P_Fed[n, g]`; Generators that burn their node's hydrogen; needs the variant
h2_balance."""
Nodes_GasStorages: Set
"""`Nodes_GasStorages[n, gs]`; Hydrogen stores."""
Nodes_H2: Set
"""`Nodes_H2[n, t]`; Hydrogen plants."""
Nodes_Heating: Set
"""`Nodes_Heating[n, b, u]`; Each type of building with its types of pump; needs the variant
heat_pumps."""
Nodes_P2G: Set
"""`Nodes_P2G[n, p]`; Electrolysers (power to gas)."""
Nodes_P2G_AE: Set
"""`Nodes_P2G_AE[n, p]`; Alkaline electrolysers."""
Nodes_P2G_PEM: Set
"""`Nodes_P2G_PEM[n, p]`; Proton-exchange-membrane electrolysers."""
Nodes_P2G_Rated: Set
"""`Nodes_P2G_Rated[n, p]`; Electrolysers whose yield is known."""
Nodes_Promotes: Set
"""`Nodes_Promotes[rez, z]`; Each renewable energy zone with its transmission zone."""
Nodes_RampingTechs: Set
"""`Nodes_RampingTechs[n, t]`; Generators with a ramp limit."""
Nodes_Renew: Set
"""`Nodes_Renew[n, t]`; Renewable generators."""
Nodes_Storages: Set
"""`Nodes_Storages[n, sto]`; Electricity stores."""
Nodes_Storages_New: Set
"""`Nodes_Storages_New[n, sto]`; Stores that must be paid for."""
Nodes_SynCons: Set
"""`Nodes_SynCons[n, s]`; Synchronous condensers."""
Nodes_Techs: Set
"""`Nodes_Techs[n, t]`; Generators."""
Nodes_Techs_New: Set
"""`Nodes_Techs_New[n, t]`; Generators that must be paid for."""
ON: Variable
"""`ON[n, t, h]`; Units that are on; needs the variant unit_commitment."""
OneGasStorePerNode: Constraint
"""`OneGasStorePerNode[n, gs]`; {gs} is one of several gas stores at {n}, and each receives the
node's whole flow."""
Online: Expression
"""`Online[n, t, h]`; The capacity that is on; needs the variant unit_commitment."""
OperatingReserve: Constraint
"""`OperatingReserve[r, h]`; A region holds its reserve at all times."""
OutputWeight: Parameter
"""`OutputWeight[j, n, t]`; What a MWh adds to its group's total; 1/MWh; needs the variant
plant_limits."""
Outside: Parameter
"""`Outside[u]`; Whether it draws on the outside air; needs the variant heat_pumps."""
OvernightCost: Parameter
"""`OvernightCost[n, t]`; Overnight cost; currency/MW."""
OvernightCostCharger: Parameter
"""`OvernightCostCharger[n, sto]`; Overnight cost of a charger that is built apart; currency/MW;
needs the variant store_charging."""
OvernightCostEnergy: Parameter
"""`OvernightCostEnergy[n, sto]`; Overnight cost of storage size; currency/MWh."""
OvernightCostPower: Parameter
"""`OvernightCostPower[n, sto]`; Overnight cost of storage power; currency/MW."""
P2GCapacity: Expression
"""`P2GCapacity[n, p]`; Electrolyser capacity, with earlier builds."""
PEM_Capacity_Factor_LB: Parameter
"""`PEM_Capacity_Factor_LB`; Least use of a PEM electrolyser, as a share of its mean demand."""
PairedArcExpands: Constraint
"""`PairedArcExpands[z, n_F, n_T]`; The arc from {n_F} to {n_T} cannot expand, so {z} gains nothing
from it; needs the variant rez_transmission."""
PairedZoneHasLimit: Constraint
"""`PairedZoneHasLimit[z, n_F, n_T]`; {z} has no TotalBuildCap, so there is no limit for the arc
from {n_F} to {n_T} to raise; needs the variant rez_transmission."""
PeakContribution: Parameter
"""`PeakContribution[n, t]`; Share of variable capacity that counts as reserve."""
PinnedLevel: Parameter
"""`PinnedLevel[n, sto, h]`; The level at the end of a step; MWh; needs the variant store_levels."""
PlantIsWholeUnits: Constraint
"""`PlantIsWholeUnits[n, t]`; The size of {t} at {n} is no whole number of units, and the part left
over cannot run; needs the variant unit_commitment."""
Plants: Set
"""`Plants[n, t]`; Plants that are operated."""
PowerCapacity: Expression
"""`PowerCapacity[n, sto]`; Power capacity, with earlier builds."""
Price: Expression
"""`Price[n, h]`; Price; currency/MWh."""
ProbabilitiesAddUp: Constraint
"""`ProbabilitiesAddUp`; The probabilities of the weather years do not add up to 1, to five
decimals; needs the variant weather_years."""
Probability: Parameter
"""`Probability[y]`; Probability of a weather year; needs the variant weather_years."""
REZBuildLimits: Constraint
"""`REZBuildLimits[z, h]`; A zone's variable output is limited by its hosting capacity."""
REZExpansionBound: Constraint
"""`REZExpansionBound[z]`; Expansion stays within its limit. Earlier builds count in whole MW."""
REZExpansionByTransmission: Constraint
"""`REZExpansionByTransmission[z]`; A zone gains from all the expansion of its links, with earlier
builds; needs the variant rez_transmission."""
REZExpansionCost: Parameter
"""`REZExpansionCost[z]`; Overnight cost of hosting capacity; currency/MW."""
REZoneGen: Constraint
"""`REZoneGen[z, h]`; What a renewable energy zone sends to the grid."""
REZoneIsConnected: Constraint
"""`REZoneIsConnected[z]`; The REZone {z} feeds no TxZone."""
REZones: Set
"""`REZones[z]`; Renewable energy zones."""
REZones_Arcs: Set
"""`REZones_Arcs[z, n_F, n_T]`; Each renewable energy zone with the links that serve it, in one
direction; needs the variant rez_transmission."""
RampingDownLimits: Constraint
"""`RampingDownLimits[n, t, h]`; Output falls no faster than its limit."""
RampingUpLimits: Constraint
"""`RampingUpLimits[n, t, h]`; Output rises no faster than its limit."""
RatedArcHasCapacity: Constraint
"""`RatedArcHasCapacity[n_F, n_T]`; The arc from {n_F} to {n_T} has an ArcRating, but no capacity of
its own to rate; needs the variant arc_limits."""
RatedSteps: Parameter
"""`RatedSteps[n_F, n_T]`; The number of steps for which an arc has a rating; needs the variant
arc_limits."""
ReactanceIsOnLines: Constraint
"""`ReactanceIsOnLines[n_F, n_T]`; The arc from {n_F} to {n_T} is made of lines, but has a Reactance
of its own; needs the variant power_flow."""
ReactanceIsPaired: Constraint
"""`ReactanceIsPaired[n_F, n_T]`; The arc from {n_F} to {n_T} does not have the Reactance of its
reverse; needs the variant power_flow."""
RecipH2_CF_UB: Parameter
"""`RecipH2_CF_UB`; Largest capacity factor of gas-to-power."""
RegionDispatch: Expression
"""`RegionDispatch[r, t, h]`; Output, less what stores and electrolysers take; MWh."""
RegionGeneration: Expression
"""`RegionGeneration[r, t]`; Net output in a year; MWh."""
RegionHasInertia: Constraint
"""`RegionHasInertia[r]`; {r} has an InertiaRequirement, but nothing in it has an InertiaConstant;
needs the variant inertia."""
RegionRenewableShare: Expression
"""`RegionRenewableShare[r]`; Renewable share; %."""
RegionalShareIsPercent: Constraint
"""`RegionalShareIsPercent[r]`; The MinRenewShare of {r} is 1 percent or less, and is probably meant
as a fraction."""
Regions_Nodes: Set
"""`Regions_Nodes[r, n]`; Each region with its nodes."""
Regions_Techs: Set
"""`Regions_Techs[r, t]`; Each region with its technologies."""
Regions_TxZones: Set
"""`Regions_TxZones[r, z]`; Each region with the transmission zones that serve its demand."""
Renewable: Parameter
"""`Renewable[n, t]`; Whether the output is renewable."""
RenewableOutput: Expression
"""`RenewableOutput[r]`; A region's renewable generation."""
RenewableShare: Expression
"""`RenewableShare`; Renewable share; %."""
Reserve: Expression
"""`Reserve[n, h]`; Spare dispatchable capacity, firm variable capacity and stored energy."""
ReserveAtOwnEfficiency: Expression
"""`ReserveAtOwnEfficiency[n, h]`; Stored energy counts as reserve at the efficiency of discharging;
needs the variant store_charging."""
ReserveRequirement: Parameter
"""`ReserveRequirement[r]`; Operating reserve of a region; MW."""
Reservoirs: Set
"""`Reservoirs[n, sto]`; Stores that have an inflow; needs the variant reservoirs."""
Retention: Parameter
"""`Retention[n, s, h]`; The share of the level that outlasts a step; needs the variant
store_levels."""
ReverseRating: Parameter
"""`ReverseRating[n_F, n_T, k]`; The rating against a line's direction, if it differs; needs the
variant power_flow."""
RoundTripLosesEnergy: Constraint
"""`RoundTripLosesEnergy[n, g]`; {g} at {n} makes more power from a tonne than an electrolyser there
uses for one; needs the variant h2_balance."""
RunOutlastsLeastTimes: Constraint
"""`RunOutlastsLeastTimes[n, t]`; {t} at {n} has a least time on or off that is longer than the run,
and is cut to the run; needs the variant unit_commitment."""
SPILL: Variable
"""`SPILL[n, sto, h]`; Inflow that is let pass; MWh; needs the variant reservoirs."""
START: Variable
"""`START[n, t, h]`; Units started; needs the variant unit_commitment."""
STOP: Variable
"""`STOP[n, t, h]`; Units stopped; needs the variant unit_commitment."""
STO_IN: Variable
"""`STO_IN[n, sto, h]`; Charge; MWh."""
STO_L: Variable
"""`STO_L[n, sto, h]`; Level; MWh."""
STO_OUT: Variable
"""`STO_OUT[n, sto, h]`; Discharge; MWh."""
ShiftFlow: Parameter
"""`ShiftFlow[n_F, n_T, k]`; Flow that a phase shifter drives between equal angles; MW; needs the
variant power_flow."""
Shortfall: Expression
"""`Shortfall[n, h]`; What is not served closes the balance; needs the variant unserved_energy."""
SomeArcHasLimit: Constraint
"""`SomeArcHasLimit`; No arc has a rating or a MaxArcExpansion, so the variant arc_limits changes
nothing; needs the variant arc_limits."""
SomeArcHasLoss: Constraint
"""`SomeArcHasLoss`; No arc has a LineLoss, so the flat factor stays, and the variant line_losses
changes nothing; needs the variant line_losses."""
SomeArcHasReactance: Constraint
"""`SomeArcHasReactance`; There are no lines and no arc has a Reactance, so the variant power_flow
changes nothing; needs the variant power_flow."""
SomeBuildingHasPump: Constraint
"""`SomeBuildingHasPump`; No building has a heat pump, so the variant heat_pumps changes nothing;
needs the variant heat_pumps."""
SomeCostIsHourly: Constraint
"""`SomeCostIsHourly`; No plant has an HourlyCost, so the variant hourly_costs changes nothing;
needs the variant hourly_costs."""
SomeFleetIsListed: Constraint
"""`SomeFleetIsListed`; There is no fleet of cars, so the variant electric_vehicles changes nothing;
needs the variant electric_vehicles."""
SomeStoreHasInflow: Constraint
"""`SomeStoreHasInflow`; No store has an Inflow, so the variant reservoirs has nothing to fill;
needs the variant reservoirs."""
SomeUnitHasSize: Constraint
"""`SomeUnitHasSize`; No generator has a UnitSize, so the variant unit_commitment changes nothing;
needs the variant unit_commitment."""
SomeZoneIsPaired: Constraint
"""`SomeZoneIsPaired`; No REZone is paired with an arc, so the variant rez_transmission changes
nothing; needs the variant rez_transmission."""
SourceIsColder: Constraint
"""`SourceIsColder[n, b, u]`; {u} in {b} at {n} has a source that is no colder than its
TemperatureSink; needs the variant heat_pumps."""
SpillCost: Parameter
"""`SpillCost[n, sto]`; Cost of spilling; currency/MWh; needs the variant reservoirs."""
SpillingCost: Expression
"""`SpillingCost[h]`; Cost of spilling; needs the variant reservoirs."""
Spinning: Expression
"""`Spinning[n, t, h]`; The capacity of a generator that spins; needs the variant inertia."""
StandingLoss: Parameter
"""`StandingLoss[n, sto]`; Share of the level that is lost in an hour; needs the variant
store_levels."""
StartCost: Parameter
"""`StartCost[n, t]`; Cost of starting a unit; currency; needs the variant unit_commitment."""
StartLevel: Parameter
"""`StartLevel[n, sto]`; How full a store starts and ends."""
StartUpCost: Expression
"""`StartUpCost[h]`; Cost of starting units; needs the variant unit_commitment."""
StaticEfficiency: Parameter
"""`StaticEfficiency[n, b, u]`; Share of the stored heat that outlasts an hour; needs the variant
heat_pumps."""
SteadyH2Share: Parameter
"""`SteadyH2Share`; Share of the hydrogen demand that is taken evenly over the year; needs the
variant h2_balance."""
StepHasLength: Constraint
"""`StepHasLength`; A step has no length."""
StepStretch: Parameter
"""`StepStretch[h]`; How long a step lasts for stores, as a multiple of time_ratio; needs the
variant store_levels."""
StepsCountEqually: Constraint
"""`StepsCountEqually`; The steps have weights of their own, which year_weight does not follow."""
StorageBalance: Constraint
"""`StorageBalance[n, sto, h]`; The level carries over from step to step."""
StorageChargingPower: Expression
"""`StorageChargingPower[sto]`; Charging power; MW; needs the variant store_charging."""
StorageCost: Expression
"""`StorageCost[h]`; Cost of charging and discharging."""
StorageCycles: Expression
"""`StorageCycles[sto]`; Full cycles in a year."""
StorageDischarge: Expression
"""`StorageDischarge[sto]`; Discharge in a year; MWh."""
StorageInvestment: Expression
"""`StorageInvestment`; Investment in storage."""
StorageLevel: Expression
"""`StorageLevel[sto, h]`; Energy in store; MWh."""
StorageLevelCeiling: Constraint
"""`StorageLevelCeiling[n, sto, h]`; The level stays below its ceiling; needs the variant
store_levels."""
StorageLevelEnd: Constraint
"""`StorageLevelEnd[n, sto]`; A store ends where it started."""
StorageLevelFloor: Constraint
"""`StorageLevelFloor[n, sto, h]`; The level stays above its floor; needs the variant
store_levels."""
StorageLevelPinned: Constraint
"""`StorageLevelPinned[n, sto, h]`; The level is the given one; needs the variant store_levels."""
StorageLevelStart: Constraint
"""`StorageLevelStart[n, sto]`; A store starts at its given level."""
StorageNewPower: Expression
"""`StorageNewPower[sto]`; New storage power; MW."""
StorageNewSize: Expression
"""`StorageNewSize[sto]`; New storage size; MWh."""
StoragePower: Expression
"""`StoragePower[sto]`; Storage power; MW."""
StorageSize: Expression
"""`StorageSize[sto]`; Storage size; MWh."""
Storages: Set
"""`Storages[sto]`; Storage technologies."""
Stores: Set
"""`Stores[n, sto]`; Electricity and gas stores; needs the variant store_levels."""
Supply: Expression
"""`Supply[n, h]`; The energy that reaches a demand zone."""
SynConCapacity: Expression
"""`SynConCapacity[n, s]`; Condenser capacity, with earlier builds; needs the variant inertia."""
SynCons: Set
"""`SynCons[s]`; Condenser technologies."""
SystemShareIsPercent: Constraint
"""`SystemShareIsPercent`; MinimumRenewShare is 1 percent or less, and is probably meant as a
fraction."""
TechCapacity: Expression
"""`TechCapacity[t]`; Capacity; MW."""
TechCapacityCost: Expression
"""`TechCapacityCost[t]`; Investment and fixed cost; currency."""
TechCarbonPayments: Expression
"""`TechCarbonPayments[t]`; Carbon payments; currency."""
TechCost: Expression
"""`TechCost[t]`; Cost without carbon; currency."""
TechCurtailment: Expression
"""`TechCurtailment[t]`; Curtailment in a year; MWh."""
TechEmissions: Expression
"""`TechEmissions[t]`; Emissions in a year; t."""
TechGeneration: Expression
"""`TechGeneration[t]`; Generation in a year; MWh."""
TechLevelisedCost: Expression
"""`TechLevelisedCost[t]`; Levelised cost; currency/MWh."""
TechMarketValue: Expression
"""`TechMarketValue[t]`; Market value; currency/MWh."""
TechNewCapacity: Expression
"""`TechNewCapacity[t]`; New build; MW."""
TechRevenue: Expression
"""`TechRevenue[t]`; Revenue, less the power that is bought; currency."""
TechRunningCost: Expression
"""`TechRunningCost[t]`; Running cost, without carbon; currency."""
Techs: Set
"""`Techs[t]`; Generation technologies."""
TemperatureLift: Parameter
"""`TemperatureLift[n, b, u, h]`; How far a pump must raise the temperature; needs the variant
heat_pumps."""
TemperatureSink: Parameter
"""`TemperatureSink[n, b]`; Temperature of the heating, in °C; needs the variant heat_pumps."""
TemperatureSource: Parameter
"""`TemperatureSource[n, b]`; Temperature of the ground, in °C; needs the variant heat_pumps."""
TotalBuildCap: Parameter
"""`TotalBuildCap[z]`; Existing hosting capacity; MW."""
TotalOutput: Expression
"""`TotalOutput[r]`; All of a region's generation."""
TransExpansionCost: Parameter
"""`TransExpansionCost[n_F, n_T]`; Overnight cost of expanding an arc; without it the arc cannot
expand; currency/MW."""
TransferCapacity: Parameter
"""`TransferCapacity[n_F, n_T]`; Existing capacity of an arc; MW."""
TxZoneGen: Constraint
"""`TxZoneGen[z, h]`; What a transmission zone has left for its demand."""
TxZones: Set
"""`TxZones[z]`; Transmission zones."""
UnitHasSize: Constraint
"""`UnitHasSize[n, t]`; The units of {t} at {n} have no size; needs the variant unit_commitment."""
UnitSize: Parameter
"""`UnitSize[n, t]`; Size of one unit; MW; needs the variant unit_commitment."""
UnitStarts: Expression
"""`UnitStarts[n, t]`; Starts in a year; needs the variant unit_commitment."""
UnservedEnergy: Expression
"""`UnservedEnergy[n]`; Unserved energy in a year; MWh; needs the variant unserved_energy."""
UnservedHeatCost: Expression
"""`UnservedHeatCost[h]`; Cost of heat that is not supplied; needs the variant heat_pumps."""
UpSteps: Parameter
"""`UpSteps[n, t]`; The steps for which a unit stays on; needs the variant unit_commitment."""
UsableEnergy: Expression
"""`UsableEnergy[n, sto]`; The most that a store may hold."""
ValueOfLostLoad: Parameter
"""`ValueOfLostLoad`; Cost of unserved energy; currency/MWh; needs the variant unserved_energy."""
VariableCost: Parameter
"""`VariableCost[n, t]`; Variable cost; currency/MWh."""
VariablePlantHasTrace: Constraint
"""`VariablePlantHasTrace[n, t]`; {t} at {n} is not dispatchable, and has no Availability trace."""
VehicleBalance: Constraint
"""`VehicleBalance[n, v, h]`; The level carries over from step to step, less what is driven; needs
the variant electric_vehicles."""
VehicleCharging: Expression
"""`VehicleCharging[n, h]`; Charging of cars; needs the variant electric_vehicles."""
VehicleCost: Expression
"""`VehicleCost[h]`; Cost of the cars' feed, fuel and shortfall; needs the variant
electric_vehicles."""
VehicleFeed: Expression
"""`VehicleFeed[n, h]`; Feed from cars; needs the variant electric_vehicles."""
WeatherYears: Set
"""`WeatherYears[y]`; Weather years; needs the variant weather_years."""
WeatherYears_have_weight: Constraint
"""`WeatherYears_have_weight[y]`; Weather {y} has Probability 0: its rows hold, but its figures are
not optimal and it has no prices; needs the variant weather_years."""
WeightsFillTheYear: Constraint
"""`WeightsFillTheYear`; The weighted steps do not add up to hours_in_year, so running costs are not
those of a year."""
YearlyCarbonPayments: Expression
"""`YearlyCarbonPayments`; Carbon payments in a year; currency."""
YearlyDemand: Expression
"""`YearlyDemand`; Demand in a year; MWh."""
YearlyEmissions: Expression
"""`YearlyEmissions`; Emissions in a year; t."""
YearlyHeatPumpPower: Expression
"""`YearlyHeatPumpPower`; Power used by heat pumps in a year; MWh; needs the variant heat_pumps."""
YearlyHeatShortfall: Expression
"""`YearlyHeatShortfall`; Heat not supplied in a year; MWh; needs the variant heat_pumps."""
YearlyInflow: Expression
"""`YearlyInflow[n, sto]`; Inflow in a year; MWh; needs the variant reservoirs."""
YearlyLoad: Expression
"""`YearlyLoad`; Load in a year; MWh."""
YearlyResourceCost: Expression
"""`YearlyResourceCost`; Cost of the year, without carbon payments; currency."""
YearlySharedCost: Expression
"""`YearlySharedCost`; Cost of the network, and of all else that is no technology; currency."""
YearlySpill: Expression
"""`YearlySpill[n, sto]`; Spill in a year; MWh; needs the variant reservoirs."""
YearlySurplus: Expression
"""`YearlySurplus`; Surplus in a year; MWh."""
YearlyUnusedEnergy: Expression
"""`YearlyUnusedEnergy`; Curtailment and surplus in a year; MWh."""
YearlyVehicleCharging: Expression
"""`YearlyVehicleCharging`; Charging of cars in a year; MWh; needs the variant electric_vehicles."""
YearlyVehicleFeed: Expression
"""`YearlyVehicleFeed`; Feed from cars in a year; MWh; needs the variant electric_vehicles."""
YearlyVehicleShortfall: Expression
"""`YearlyVehicleShortfall`; Driving energy not supplied in a year; MWh; needs the variant
electric_vehicles."""
Z: Expression
"""`Z`; Total cost of the year; currency."""
Z_cap: Expression
"""`Z_cap`; Cost of capacity."""
Z_fix: Expression
"""`Z_fix`; Fixed cost."""
Z_inv: Expression
"""`Z_inv`; Investment cost."""
Z_op: Expression
"""`Z_op[h]`; Operating cost of a step."""
ZonePrice: Expression
"""`ZonePrice[n]`; Load-weighted price; currency/MWh."""
co2_price: Parameter
"""`co2_price`; Carbon price; currency/t."""
dhw_demand: Parameter
"""`dhw_demand[n, b, h]`; Heat for hot water; MWh/m**2; needs the variant heat_pumps."""
ev: Parameter
"""`ev`; Electric cars, in millions; needs the variant electric_vehicles."""
ev_demand: Parameter
"""`ev_demand[n, v, h]`; Energy that one car drives; MWh; needs the variant electric_vehicles."""
ev_power: Parameter
"""`ev_power[n, v, h]`; Power of one car's plug, when it is plugged in; MW; needs the variant
electric_vehicles."""
heat: Parameter
"""`heat`; Share of the floor area that has heat pumps, in percent; needs the variant heat_pumps."""
heat_demand: Parameter
"""`heat_demand[n, b, h]`; Heat for rooms; MWh/m**2; needs the variant heat_pumps."""
hours_in_year: Parameter
"""`hours_in_year`; Length of a year; h."""
interest: Parameter
"""`interest`; Interest rate, as a fraction."""
lifetime_Tx: Parameter
"""`lifetime_Tx`; Lifetime of network assets, in years."""
loss_factor_tx: Parameter
"""`loss_factor_tx`; Supply needed per unit of demand, for line losses."""
min_res_dict: Parameter
"""`min_res_dict[r]`; Least renewable share of a region, in percent."""
node2DemReg: Parameter
"""`node2DemReg[n]`; Region of a node."""
periods: Parameter
"""`periods`; The number of steps in a year."""
relative_weight: Parameter
"""`relative_weight[h]`; A step's weight against that of equal steps."""
step_weight: Parameter
"""`step_weight[h]`; How many times a step counts in a year."""
temperature: Parameter
"""`temperature[n, u, h]`; Temperature of the outside air, in °C; needs the variant heat_pumps."""
time_ratio: Parameter
"""`time_ratio`; Length of a step; h."""
tol_EtoP: Parameter
"""`tol_EtoP`; Tolerance on a store's duration."""
year_weight: Parameter
"""`year_weight`; How many times the modelled steps fit into a year."""
