"""The client's end of BOE v3."""

from c2sim.shadowing import require_own_protocols

require_own_protocols("c2sim.client.Boe3Client")
