"""Interval arithmetic on a formula: bounds on its values over whole boxes, which are never wrong.

A program is unrolled into a graph of scalar nodes with exact rational coefficients. Nodes of the
same depth and kind are then evaluated together, for thousands of boxes at once.
"""
