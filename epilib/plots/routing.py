"""Finding room for a diagram's arrows and labels. Points are complex numbers, measured in pt."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

_GAP = 5.0  # From a label to its own arrow. Other arrows must be farther off than this.
_LANE = 17.0
_STUB = 36.0
_ALONG = np.linspace(0, 1, 160)
# Where arrows from and to the outside world lie, best first.
_ARRIVALS = (-1, 1j, -1j, -0.7 + 0.7j, -0.7 - 0.7j, 1, 0.7 + 0.7j, 0.7 - 0.7j)
_DEPARTURES = (-1j, 1j, 1, 0.7 - 0.7j, -0.7 - 0.7j, 0.7 + 0.7j, -1, -0.7 + 0.7j)


class Box(NamedTuple):
    centre: complex
    size: complex

    def distance(self, points: Any, size: Any = 0j) -> Any:
        """How far points, or boxes of a given size round them, lie outside this box."""
        offset, reach = points - self.centre, (self.size + size) / 2
        return np.maximum(np.abs(offset.real) - reach.real, np.abs(offset.imag) - reach.imag)


class Wish(NamedTuple):
    """A flow to be drawn: the boxes at its ends (None is outside) and the size of its label."""

    source: int | None
    target: int | None
    size: complex


@dataclass
class Sketch:
    """Boxes, and an arrow and a label for each flow. ``faults`` counts overlaps and crossings."""

    boxes: list[Box]
    arrows: dict[int, Any] = field(default_factory=dict)
    labels: dict[int, Box] = field(default_factory=dict)
    faults: float = 0

    def arrow_faults(self, path: Any) -> float:
        hits = sum(box.distance(path).min() < 1.5 for box in self.boxes)
        hits += sum(box.distance(path).min() < _GAP + 3 for box in self.labels.values())
        faults = 10.0 * hits
        for other in self.arrows.values():
            gaps = np.abs(path[::3, None] - other[::3])
            # Arrows that cross can be read. Arrows that share an end cannot.
            faults += (
                10 if min(gaps[[0, -1]].min(), gaps[:, [0, -1]].min()) < 10 else gaps.min() < 6
            )
        return faults

    def label_faults(self, label: Box, flow: int) -> float:
        boxes = [*self.boxes, *self.labels.values()]
        hits = sum(label.distance(box.centre, box.size) < 6 for box in boxes)
        others = (path for index, path in self.arrows.items() if index != flow)
        return 10.0 * (hits + sum(label.distance(path).min() < _GAP + 4 for path in others))


def sketch(boxes: list[Box], wishes: list[Wish], spread: float) -> Sketch:
    """Route the arrows between boxes, label them, then fit births and deaths in what is left."""
    result = Sketch(boxes)
    inner = {i: (w.source, w.target) for i, w in enumerate(wishes) if None not in w[:2]}
    ends = {i: (boxes[a or 0], boxes[b or 0]) for i, (a, b) in inner.items()}
    for flow in sorted(inner, key=lambda i: abs(ends[i][0].centre - ends[i][1].centre)):
        twins = [other for other in inner if {*inner[other]} == {*inner[flow]}]
        lane = (0.5 - twins.index(flow)) * _LANE if len(twins) == 2 else 0
        paths = _routes(*ends[flow], lane, spread)
        faults, result.arrows[flow] = _first_best((result.arrow_faults(p), p) for p in paths)
        result.faults += faults
    for flow in inner:
        places = _beside(result.arrows[flow], wishes[flow].size)
        faults, result.labels[flow] = _first_best((result.label_faults(p, flow), p) for p in places)
        result.faults += faults
    for flow in sorted(
        set(range(len(wishes))) - set(inner), key=lambda i: wishes[i].target is None
    ):
        faults, (result.arrows[flow], result.labels[flow]) = _first_best(
            (result.arrow_faults(path) + result.label_faults(label, flow), (path, label))
            for path, label in _stubs(boxes, wishes[flow])
        )
        result.faults += faults
    return result


def _first_best(candidates: Iterator[tuple[float, Any]]) -> tuple[float, Any]:
    best = next(candidates)
    while best[0] and (other := next(candidates, None)):
        best = other if other[0] < best[0] else best
    return best


def _routes(source: Box, target: Box, lane: float, spread: float) -> Iterator[Any]:
    """The straight line, and then ever higher arches on either side."""
    start, end = source.centre, target.centre
    ahead = (end - start) / abs(end - start)
    side = 1j * ahead * (1 if (ahead.real, ahead.imag) > (0, 0) else -1)
    yield _trimmed(start + side * lane + (end - start) * _ALONG, source, target)
    for height, lean in ((85, 0.2), (125, 0.1), (170, 0.0)):
        for sign in (1, -1):
            lift, inward = sign * side * height * spread, lean * (end - start)
            t, u = _ALONG, 1 - _ALONG
            curve = u**3 * start + 3 * u**2 * t * (start + inward + lift)
            yield _trimmed(
                curve + 3 * u * t**2 * (end - inward + lift) + t**3 * end, source, target
            )


def _trimmed(path: Any, *boxes: Box) -> Any:
    """The part outside the boxes at its ends, as evenly spaced points."""
    fine = np.interp(np.linspace(0, 1, 1200), _ALONG, path)
    fine = fine[np.all([box.distance(fine) > 3 for box in boxes], axis=0)]
    along = np.concatenate([[0], np.cumsum(np.abs(np.diff(fine)))])
    return np.interp(_ALONG * along[-1], along, fine)


def _beside(path: Any, size: complex) -> Iterator[Box]:
    """Places for a label: by the middle of the arrow if possible, and above or to the right."""
    for share in (0.5, 0.4, 0.6, 0.3, 0.7, 0.2):
        index = int(share * len(path))
        normal = 1j * (path[index + 1] - path[index - 1])
        normal *= (1 if normal.imag + 0.01 * normal.real > 0 else -1) / abs(normal)
        bulge = ((path[index] - (path[0] + path[-1]) / 2) / normal).real
        for sign in (-1, 1) if bulge < -1 else (1, -1):
            centres = path[index] + sign * normal * np.arange(0, abs(size) + 20, 1.0)
            clear = Box(0, size).distance(path[::4, None] - centres).min(axis=0) >= _GAP + 1
            if clear.any():
                yield Box(centres[np.argmax(clear)], size)


def _stubs(boxes: list[Box], wish: Wish) -> Iterator[tuple[Any, Box]]:
    """Short arrows between one box and the outside world, each with a place for its label."""
    arriving = wish.source is None
    box = boxes[wish.source or wish.target or 0]
    rows = [other.centre.imag for other in boxes]
    directions = list(_ARRIVALS if arriving else _DEPARTURES)
    if not arriving and box.centre.imag == max(rows) > min(rows):
        directions[:2] = 1j, -1j  # In the top row, away from the rest.
    if not arriving and len(set(rows)) == len(rows) > 1:
        directions.insert(0, 1)  # With a row to itself, straight on.
    for direction in map(complex, directions):
        length = max(_STUB, wish.size.real + 16) if not direction.imag else _STUB
        ray = box.centre + direction / abs(direction) * _ALONG * (abs(box.size) + length)
        ray = _trimmed(ray, box)
        path = ray[0] + direction / abs(direction) * length * _ALONG
        path = path[::-1] if arriving else path
        for label in list(_beside(path, wish.size))[:4]:
            yield path, label
        centres = ray[0] + direction * np.arange(length, length + abs(wish.size) + 20, 1.0)
        clear = Box(0, wish.size).distance(path[::4, None] - centres).min(axis=0) >= _GAP
        yield path, Box(centres[np.argmax(clear)], wish.size)
