"""Solves a network with PyPSA's defaults. Usage: python with_pypsa.py NETWORK.nc"""

import json
import sys

import pypsa

pypsa.options.general.allow_network_requests = False
network = pypsa.Network(sys.argv[1])
network.optimize(include_objective_constant=False, log_to_console=False)
print(json.dumps({"objective": network.objective}))
