"""A rule that is corrected between a crash and the next start."""


def correct_the_rule(sim):
    """Pro-rata now shares as price-time does."""
    load = sim.rulebook

    def corrected(settings):
        rulebook = load(settings)
        rulebook.allocators["pro-rata"] = rulebook.allocators["price-time"]
        return rulebook

    sim.rulebook, sim.is_replayable = corrected, False
