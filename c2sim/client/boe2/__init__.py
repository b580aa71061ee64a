"""The client's end of BOE v2."""

from c2sim.shadowing import require_own_protocols

require_own_protocols("c2sim.client.BoeClient")
