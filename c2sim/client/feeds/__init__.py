"""Feed readers that keep a book."""

from c2sim.shadowing import require_own_protocols

require_own_protocols("A feed reader of c2sim.client")
