"""How values are spread along an axis or a colour bar, and the round numbers that label them."""

import math
from dataclasses import dataclass

import numpy as np

from manypeaks._arrays import Floats

LARGEST = 1e300
"""Heights are held within this, so that their differences stay finite."""
_NOISE = 1e-13

Tick = tuple[float, str]


def number_text(value: float, digits: int = 15) -> str:
    """The shortest readable form of a number, to at most so many significant digits."""
    if not math.isfinite(value):
        return "undefined"
    mantissa, exponent = f"{value + 0.0:.{digits - 1}e}".split("e")
    mantissa = mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa
    power = int(exponent)
    if -4 <= power < 6 or 0 <= power <= len(mantissa):
        text = np.format_float_positional(float(f"{mantissa}e{power}"), trim="-")
    else:
        text = f"{mantissa}e{power}"
    return text.replace("-", "−")


def number_texts(values: Floats) -> tuple[str, ...]:
    """Labels for one axis. Large numbers that are close together are all written out in full."""
    sizes = np.abs(values)
    if len(values) > 1 and 1e5 < sizes.max() < min(1.001 * sizes.min(), 1e15):
        texts = (np.format_float_positional(value, trim="-") for value in values)
        return tuple(text.replace("-", "−") for text in texts)
    return tuple(map(number_text, values))


def rounded(value: float, within: float) -> float:
    """The roundest number that is no farther than this from the value."""
    if abs(value) <= within:
        return 0.0
    for digits in range(15):
        candidate = float(f"{value:.{digits}e}")
        if abs(candidate - value) <= within:
            return candidate
    return value


def _rounded_apart(values: Floats, share: float) -> Floats:
    """All but the ends of increasing values, rounded by a share of the gaps between them."""
    gaps = np.diff(values)
    slack = share * np.minimum(gaps[:-1], gaps[1:])
    return np.array([rounded(*pair) for pair in zip(values[1:-1], slack, strict=True)])


def is_flat(low: float, high: float) -> bool:
    """Whether only rounding errors lie between the two."""
    return high - low <= _NOISE * max(abs(low), abs(high), 1e-280)


@dataclass(frozen=True)
class Scale:
    """Maps low to 0 and high to 1: evenly, or logarithmically beyond `knee` from the centre."""

    low: float = 0.0
    high: float = 1.0
    centre: float = 0.0
    knee: float | None = None

    @classmethod
    def fitting(cls, values: Floats, crowd: float, centre: float | None = None) -> "Scale":
        """An even scale, unless the middle half of the values would get less than `crowd` of it."""
        values = np.clip(values[np.isfinite(values)], -LARGEST, LARGEST)
        if not len(values):
            return cls()
        low, lower, median, upper, high = map(float, np.quantile(values, [0, 0.25, 0.5, 0.75, 1]))
        if is_flat(low, high):
            room = abs(low) / 2 or 1.0
            return cls(low - room, high + room)
        bulk = upper - lower
        if bulk >= crowd * (high - low):
            return cls(low, high)
        below, above = median - low, high - median
        if centre is None:
            centre = low if below < above / 8 else high if above < below / 8 else median
        knee = float(np.quantile(np.abs(values - centre), 0.25))
        return cls(low, high, centre, max(knee, (high - low) * 1e-280) if knee else None)

    def _warp(self, values: Floats) -> Floats:
        values = np.clip(values, -LARGEST, LARGEST)
        if self.knee is None:
            return values
        with np.errstate(over="ignore"):
            return np.arcsinh((values - self.centre) / self.knee)

    def position(self, values: Floats) -> Floats:
        start, end = self._warp(np.array([self.low, self.high]))
        with np.errstate(over="ignore"):
            return np.asarray((self._warp(values) - start) / (end - start))

    def value(self, positions: Floats) -> Floats:
        start, end = self._warp(np.array([self.low, self.high]))
        warped: Floats = start + positions * (end - start)
        return warped if self.knee is None else self.centre + self.knee * np.sinh(warped)

    def round_values(self, start: float, end: float, count: int) -> Floats:
        """About so many round values, evenly placed between two positions."""
        spread = (np.arange(-1, count + 1) + 0.5) / count
        values = self.value(start + spread * (end - start))
        sizes = np.abs(values - self.centre)
        if self.centre or sizes.max() < 30**count * sizes.min():
            return _rounded_apart(values, 0.45)
        return np.unique(np.sign(values) * 10 ** np.rint(np.log10(sizes + 1e-300)))

    def powers_of_ten(self, start: float, end: float, count: int) -> Floats:
        """At most so many between two positions, evenly thinned, with zero if that is there."""
        low, high = self.value(np.array([start, end]))
        least = math.ceil(math.log10(self.knee or 1) + 0.01)
        exponents = np.arange(least, 309)
        for stride in (1, 2, 3, 4, 5, 6, 10, 20, 25, 50, 100):
            powers = np.array([float(f"1e{each}") for each in exponents[exponents % stride == 0]])
            values = np.concatenate([-powers[::-1], [0.0], powers])
            values = values[(low - 1e-9 * abs(low) <= values) & (values <= high + 1e-9 * abs(high))]
            if len(values) <= count:
                break
        return values


UNIT = Scale()


@dataclass(frozen=True)
class Axis:
    name: str
    scale: Scale = UNIT
    fixed: tuple[Tick, ...] | None = None
    """Ticks to use in place of the scale's."""
    whole: bool = False
    """Whether it counts things."""
    by_decades: bool = False
    """Whether a warped scale is best marked at powers of ten."""
    panels: tuple[tuple[float, float, "Axis"], ...] = ()
    """Axes that share this one, each from a start to an end."""

    @property
    def title(self) -> str:
        return self.name if self.scale.knee is None else f"{self.name} (log scale)"


def contour_levels(values: Floats, best_is_high: bool, bands: int = 13) -> Floats:
    """The lowest of the finite values, round levels between them, and the highest.

    Levels go mostly by rank, so that every band has some area however huge the range is, and
    crowd towards the best values. The rest goes by height, so that a lone peak gets its rings.
    """
    ordered = np.sort(values)
    low, high = ordered[0], ordered[-1]
    if is_flat(low, high):
        return np.array([low, high])
    ranks = np.linspace(0, 1, 513)
    sample = ordered[np.rint(ranks * (len(ordered) - 1)).astype(np.int64)]
    ranks = 1 - (1 - ranks) ** 0.6 if best_is_high else ranks**0.6
    blend = 0.7 * ranks + 0.3 * Scale.fitting(sample, crowd=0.1).position(sample)
    levels = np.unique(np.interp(np.linspace(blend[0], blend[-1], bands + 1), blend, sample))
    levels = levels[np.r_[True, np.diff(levels) > _NOISE * np.abs(levels[1:])]]
    inner = _rounded_apart(levels, 0.25) if len(levels) > 2 else np.array([(low + high) / 2])
    return np.concatenate([[low], inner, [high]])


def level_labels(levels: Floats) -> tuple[str, ...]:
    """Contour levels as text, with the two ends rounded to suit their neighbours."""
    lowest = rounded(levels[0], 0.05 * (levels[1] - levels[0]))
    highest = rounded(levels[-1], 0.05 * (levels[-1] - levels[-2]))
    return number_texts(np.array([lowest, *levels[1:-1], highest]))
