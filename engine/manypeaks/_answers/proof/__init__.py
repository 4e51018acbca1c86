"""Branch and prune: a proof, by interval arithmetic, that a formula has no other optimum."""
