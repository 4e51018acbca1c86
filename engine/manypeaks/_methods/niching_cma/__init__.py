"""Niching CMA-ES, after Shir, Emmerich and Bäck (2010)."""
