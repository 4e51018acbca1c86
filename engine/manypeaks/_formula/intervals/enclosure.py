"""Evaluate a graph over boxes, and narrow the boxes to where its outputs can take given values."""

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._formula.intervals.arithmetic import (
    ENCLOSURES,
    EPSILON,
    SMOOTH_WHERE_DEFINED,
    TINY,
    Interval,
    Result,
)
from manypeaks._formula.intervals.graph import PARTIAL, Form, Graph, Node, NoEnclosure
from manypeaks._formula.intervals.narrowing import NARROWINGS
from manypeaks._formula.intervals.precise import Precise
from manypeaks._formula.intervals.special import SPECIAL_ENCLOSURES

OPERATIONS = ENCLOSURES | SPECIAL_ENCLOSURES
_ALWAYS_USED = {"if": slice(1), "either": slice(0), "hole": slice(1)}
"""The arguments whose being undefined makes the result undefined."""
_STEPS = ("positive", "zero", "floor", "atan2")


@dataclass
class Values:
    """Of every node, (nodes, boxes)."""

    nodes: Interval
    outputs: Interval
    irregular: Bools
    """(outputs, boxes): it may jump or be undefined, in the box or arbitrarily close to it."""
    undefined: Bools
    """(boxes,): some output is undefined throughout."""
    has_edge: Bools
    """(boxes,): some part may jump, or be defined at the very end of its domain, as a root is."""


class _Targets:
    """Rows of the table that may repeat, so that several bounds fall on one node."""

    def __init__(self, rows: Ints, usable: Bools) -> None:
        self.groups: list[tuple[Ints, Ints]] = []
        waiting = np.flatnonzero(usable)
        while len(waiting):
            targets, first = np.unique(rows[waiting], return_index=True)
            self.groups.append((targets, waiting[first]))
            waiting = np.delete(waiting, first)

    def narrow(self, nodes: Interval, bounds: Interval) -> None:
        for targets, places in self.groups:
            nodes.low[targets] = np.fmax(nodes.low[targets], bounds.low[places])
            nodes.high[targets] = np.fmin(nodes.high[targets], bounds.high[places])


class Layer:
    """Nodes of one depth and one operation."""

    def __init__(
        self, rows: slice, nodes: list[Node], places: dict[int, int], strict: Bools
    ) -> None:
        self.rows, self.operation, self.strict = rows, nodes[0].operation, strict
        self.parameters = () if nodes[0].parameter is None else (nodes[0].parameter,)
        self.arguments = np.array([[places[each] for each in node.arguments] for node in nodes]).T
        self._targets = _Targets(self.arguments.ravel(), np.tile(strict, len(self.arguments)))

    def forward(self, nodes: Interval, _flags: Bools | None = None) -> Result:
        return OPERATIONS[self.operation](*map(nodes.take, self.arguments), *self.parameters)

    def irregular(self, nodes: Interval, flags: Bools) -> Bools:
        """As inherited from the arguments. A branch that is not taken does not count."""
        if self.operation != "if":  # A hull stands for a variable of its own.
            return np.asarray(flags[self.arguments].any(axis=0) & (self.operation != "hull"))
        condition, yes, no = self.arguments
        chosen = np.where(nodes.low[condition] > 0, flags[yes], flags[no])
        return np.asarray(flags[condition] | chosen)

    def backward(self, nodes: Interval, _before: Interval) -> None:
        if self.operation in NARROWINGS and self._targets.groups:
            arguments = map(nodes.take, self.arguments)
            found = NARROWINGS[self.operation](nodes.take(self.rows), *arguments, *self.parameters)
            bounds = (
                found[0] if len(found) == 1 else Interval(*map(np.vstack, zip(*found, strict=True)))
            )
            self._targets.narrow(nodes, bounds)


class HoleLayer(Layer):
    """Values with a second enclosure from `holes.py`, which holds where it is itself regular."""

    def forward(self, nodes: Interval, flags: Bools | None = None) -> Result:
        first, second = map(nodes.take, self.arguments)
        is_void = (second.low > first.high) | (second.high < first.low)  # Then it is undefined.
        is_void |= False if flags is None else flags[self.arguments[1]]
        low, high = np.where(is_void, first, second)
        return Result(Interval(np.maximum(first.low, low), np.minimum(first.high, high)))

    def irregular(self, _nodes: Interval, flags: Bools) -> Bools:
        return np.asarray(flags[self.arguments[0]])


class SumLayer:
    """Linear forms, as a product of matrices."""

    operation = "sum"

    def __init__(
        self, rows: slice, nodes: list[Node], places: dict[int, int], strict: Bools
    ) -> None:
        self.rows, self.strict = rows, strict
        self.inputs = np.array(sorted({places[each] for node in nodes for each in node.arguments}))
        self.matrix, self.constants = (
            np.zeros((len(nodes), len(self.inputs))),
            np.zeros((len(nodes), 1)),
        )
        for row, (_, arguments, coefficients) in enumerate(nodes):
            if not all(each == 0 or 1e-290 < abs(each) < 1e290 for each in coefficients):
                raise NoEnclosure
            columns = np.searchsorted(self.inputs, [places[each] for each in arguments])
            self.matrix[row, columns], self.constants[row] = (
                coefficients[:-1],
                float(coefficients[-1]),
            )
        # Zeros add no error, so this bounds that of the sum in any order, and of the coefficients.
        self.errors = (np.count_nonzero(self.matrix, axis=1)[:, None] + 4) * EPSILON
        positive, negative = np.maximum(self.matrix, 0), np.minimum(self.matrix, 0)
        self._signed = np.block([[positive, negative], [negative, positive]])
        self._sizes = np.abs(self._signed) * np.vstack([self.errors, self.errors])
        self._offsets = np.vstack([self.constants, self.constants])
        self._least_errors = (
            np.abs(self._offsets) * np.vstack([self.errors] * 2) + len(self.inputs) * TINY
        )
        # For each input, the slacks that bound it from its low end; see `backward`.
        sums, columns = np.nonzero(self.matrix * strict[:, None])
        narrowed, slots = np.unique(columns, return_inverse=True)
        coefficients = self.matrix[sums, columns]
        is_positive, count = coefficients > 0, len(nodes)
        self._narrowed = self.inputs[narrowed]
        self._uses = []
        """For each input's first use, second use and so on: its slot, two slacks and a factor."""
        for targets, uses in _Targets(slots, np.ones(len(slots), np.bool_)).groups:
            slacks = np.hstack(
                [sums[uses] + count * ~is_positive[uses], sums[uses] + count * is_positive[uses]]
            )
            factors = np.tile((1 + 8 * EPSILON) / np.abs(coefficients[uses]), 2)[:, None]
            self._uses.append((np.hstack([targets, targets + len(narrowed)]), slacks, factors))

    def forward(self, nodes: Interval, _flags: Bools | None = None) -> Result:
        return Result(self._sums(nodes, 0))

    def _sums(self, nodes: Interval, left_out: int) -> Interval:
        """An end with no more than so many infinite terms is the sum of the others."""
        ends = np.concatenate([nodes.low[self.inputs], nodes.high[self.inputs]])
        is_infinite = None if np.isfinite(ends.sum()) else np.isinf(ends)
        if is_infinite is not None:
            ends[is_infinite] = 0
        sums = self._signed @ ends + self._offsets
        errors = self._sizes @ np.abs(ends) + self._least_errors
        if is_infinite is not None:
            errors[np.abs(np.sign(self._signed)) @ is_infinite > left_out] = np.inf
        count = len(self.matrix)
        low, high = sums[:count] - errors[:count], sums[count:] + errors[count:]
        if not np.isfinite(sums.sum()):  # Terms that overflowed might have cancelled.
            low[~np.isfinite(sums[:count])], high[~np.isfinite(sums[count:])] = -np.inf, np.inf
        return Interval(low, high)

    def irregular(self, _nodes: Interval, flags: Bools) -> Bools:
        return np.asarray(np.abs(np.sign(self.matrix)) @ flags[self.inputs] > 0)

    def backward(self, nodes: Interval, before: Interval) -> None:
        """A term can rise above its least value by no more than its sum can."""
        if not len(self._narrowed):
            return
        now, whole = nodes.take(self.rows), before.take(self.rows)
        old, rows = before.take(self._narrowed), self._narrowed
        up, down = self._reaches(now, whole)
        high, low = old.low + up, old.high - down
        if not np.isfinite(whole.high - whole.low).all():  # As beside a pole: count from zero.
            up, down = self._reaches(now, self._sums(before, 1))
            high = np.where(old.low == -np.inf, up + 32 * EPSILON * np.abs(up), high)
            low = np.where(old.high == np.inf, -down - 32 * EPSILON * np.abs(down), low)
        nodes.high[rows] = np.fmin(nodes.high[rows], high + (np.abs(high) * EPSILON + TINY))
        nodes.low[rows] = np.fmax(nodes.low[rows], low - (np.abs(low) * EPSILON + TINY))

    def _reaches(self, now: Interval, whole: Interval) -> Floats:
        """How far each input can lie above its low end, and below its high end."""
        slacks = np.concatenate([now.high - whole.low, whole.high - now.low])
        (_, places, factors), *others = self._uses
        reaches = slacks[places] * factors
        for slots, places, factors in others:
            reaches[slots] = np.fmin(reaches[slots], slacks[places] * factors)
        return np.asarray(reaches.reshape(2, len(self._narrowed), -1))


class Enclosure:
    """Boxes are intervals of shape (variables, boxes). Callers ignore numpy's float warnings."""

    def __init__(self, graph: Graph, forms: list[Form]) -> None:
        self.graph, outputs = graph, list(map(graph.node_of, forms))
        self.output_nodes = outputs
        self.needed, strict = graph.needed_by(outputs), graph.needed_by(outputs, _ALWAYS_USED)
        self.variables = len(graph.variables)
        keys: dict[int, tuple[int, str, Any]] = {}
        for number in sorted(self.needed | set(range(self.variables))):
            operation, arguments, parameter = graph.nodes[number]
            depth = max(
                (keys[each][0] + 1 for each in arguments), default=-(operation == "variable")
            )
            keys[number] = (
                max(depth, bool(arguments) or depth),
                operation,
                0 if operation == "sum" or not arguments else parameter or 0,
            )
        self._order = order = sorted(keys, key=keys.__getitem__)
        places = {number: place for place, number in enumerate(order)}
        self.size, self.outputs = len(order), np.array([places[each] for each in outputs], np.int64)
        self.layers: list[Layer | SumLayer] = []
        self.constants = np.empty((2, 0, 1))
        for (_, operation, _), group in itertools.groupby(order, keys.__getitem__):
            numbers = list(group)
            nodes = [graph.nodes[each] for each in numbers]
            rows = slice(places[numbers[0]], places[numbers[-1]] + 1)
            if operation == "constant":
                self.constants = np.array([node.parameter[:2] for node in nodes]).T[..., None]
            elif operation != "variable":
                kind = (
                    SumLayer if operation == "sum" else HoleLayer if operation == "hole" else Layer
                )
                self.layers.append(
                    kind(rows, nodes, places, np.array([each in strict for each in numbers]))
                )
        self._targets = _Targets(self.outputs, np.ones(len(outputs), np.bool_))
        self.specials = sum(key[1] in SPECIAL_ENCLOSURES for key in keys.values())
        """Nodes that call on Arb, and take thousands of times longer than the others."""

    @cached_property
    def may_have_edges(self) -> bool:
        return any(each.operation in (*PARTIAL, *_STEPS, "strictly") for each in self.layers)

    @cached_property
    def precise(self) -> Precise:
        return Precise(self.graph, self.output_nodes)

    def __call__(self, boxes: Interval) -> Values:
        count = boxes.low.shape[1]
        nodes = Interval(np.empty((self.size, count)), np.empty((self.size, count)))
        leaves = self.variables + self.constants.shape[1]
        for table, ends, constants in zip(nodes, boxes, self.constants, strict=True):
            table[: self.variables], table[self.variables : leaves] = ends, constants
        flags: Bools | None = None
        undefined, has_edge = np.zeros((2, count), np.bool_)
        for layer in self.layers:
            (nodes.low[layer.rows], nodes.high[layer.rows]), irregular, nowhere = layer.forward(
                nodes, flags
            )
            if flags is not None:
                flags[layer.rows] = layer.irregular(nodes, flags)
            if irregular is not None and irregular.any():
                flags = np.zeros((self.size, count), np.bool_) if flags is None else flags
                flags[layer.rows] |= irregular
                if layer.operation not in SMOOTH_WHERE_DEFINED:
                    has_edge |= irregular.any(axis=0)
                if nowhere is not None:
                    undefined |= nowhere[layer.strict].any(axis=0)
        irregular = (
            np.zeros((len(self.outputs), count), np.bool_) if flags is None else flags[self.outputs]
        )
        return Values(nodes, nodes.take(self.outputs), irregular, undefined, has_edge)

    def edges(self, box: Interval) -> tuple[dict[int, int], bool]:
        """Where, in one box, a part jumps, a domain ends or a strict inequality is just broken.

        Each is a node of the graph with its value there, which is always a whole number. Also
        whether any is a jump, or the open end of a logarithm's domain.
        """
        values, edges, has_jump = self(box), {}, False
        for layer in self.layers:
            is_strict = layer.operation == "strictly"
            if not isinstance(layer, Layer) or not (is_strict or values.irregular.any()):
                continue
            irregular = layer.forward(values.nodes).irregular
            low, high = (end[layer.arguments[0], 0] for end in values.nodes)
            levels = 0 * low if is_strict else np.rint(low / 2 + high / 2)
            is_met = (low <= levels) & (levels <= high) & (high - low < np.inf)
            is_met &= is_strict if irregular is None else irregular[:, 0]
            for place in np.flatnonzero(is_met & (layer.operation != "if")).tolist():
                if self._order[layer.rows.start + place] in self.precise.nodes:
                    edges[self._order[layer.arguments[0, place]]] = int(levels[place])
                    has_jump |= layer.operation in (*_STEPS, "log")
        return edges, has_jump

    def may_divide_by_zero(self, boxes: Interval) -> bool:
        nodes = self(boxes).nodes
        for layer in self.layers:
            if isinstance(layer, Layer) and layer.operation == "reciprocal":
                divisors = nodes.take(layer.arguments[0][layer.strict])
                if ((divisors.low <= 0) & (divisors.high >= 0)).any():
                    return True
        return False

    def narrow(self, values: Values, least: Floats, most: Floats) -> tuple[Interval, Bools]:
        """The boxes cut down to where the outputs can be within limits, and which are left."""
        nodes = Interval(values.nodes.low.copy(), values.nodes.high.copy())
        self._targets.narrow(nodes, Interval(least, most))
        for layer in reversed(self.layers):
            layer.backward(nodes, values.nodes)
        is_left = ~((nodes.low > nodes.high).any(axis=0) | values.undefined)
        return nodes.take(slice(self.variables)), is_left
