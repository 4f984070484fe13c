"""Write a result that was made from true coordinates as a survey of its own, with a trace at every node."""

from dataclasses import replace

import numpy as np

from seisdict.base import progress
from seisdict.base.arrays import Array
from seisdict.base.forking import cached_property
from seisdict.files.segy import words
from seisdict.files.segy.export import traces_at
from seisdict.files.segy.geographic import ARC_SECONDS, LENGTH
from seisdict.files.segy.grid import SurveyGrid
from seisdict.files.segy.headers import DEAD, SEISMIC
from seisdict.files.segy.keys import MIDPOINT, WITHIN_A_MIDPOINT
from seisdict.files.segy.stations import key_values, numbers_within, shots_and_channels, stations_at
from seisdict.files.segy.words import COMMON_BYTES, COORDINATES, Dialect
from seisdict.files.segy.writing import SegyOutput, require_finite
from seisdict.survey.volumes import Volume

# Words that follow the keys: each is the nearest trace's, carried to the node along the survey's trend.
CARRIED_WORDS = (*COORDINATES, "offset", "cdp", "iline", "xline")
MAPS = (MIDPOINT, ("cdpx", "cdpy"), ("xline", "iline"))  # pairs of keys on which a survey has an outline
OUTLINE_MARGIN = 1.0  # bins of from-segy's grid, beyond the outermost traces


def export_regular(
    grid: SurveyGrid, result: Volume, output: SegyOutput, bins: dict[str, float]
) -> tuple[int, int]:
    """Write `result`, which lies on `grid`, and count its live and its dead traces.

    `bins` has the step that from-segy proposed for each key.
    """
    file, survey = grid.file, _Survey(grid, bins, output.form.is_su)
    result, live = result.reshaped((grid.size, output.form.samples)), 0
    binary = {
        words.ENSEMBLE: grid.axes[0].size,
        words.AUXILIARIES: 0,
        words.FOLD: survey.fold,
        words.SORTING: 0,
    }
    with output.holding(grid.size, binary):
        for nodes in progress.steps(list(file.chunks(grid.size)), 1):
            samples, values = traces_at(result, nodes), survey.values(nodes)
            require_finite(samples)
            samples[~survey.inside(nodes)] = 0
            if grid.moveout:
                distances = grid.headers.distances_of(values)
                samples = grid.moveout.restored(
                    samples, distances, grid.centres(nodes), np.zeros_like(samples)
                )
            has_samples = np.asarray(samples.any(axis=1))
            output.write(survey.headers(nodes, values, has_samples), samples)
            live += int(has_samples.sum())
    return live, grid.size - live


class _Survey:
    """The headers of every node."""

    def __init__(self, grid: SurveyGrid, bins: dict[str, float], is_su: bool) -> None:
        from scipy.spatial import KDTree

        self._grid, self._bins, self._is_su, headers = grid, bins, is_su, grid.headers
        # Four bytes hold thousandths of a second of arc, which is 3 cm; in degrees the finest is 11 m.
        angles = grid.file.dialect.projection
        self._dialect = Dialect(grid.file.endian, projection=angles and replace(angles, counit=ARC_SECONDS))
        self.fold = int(np.prod([axis.size for axis in grid.axes if axis.key in WITHIN_A_MIDPOINT]))
        positions = self._in_steps(grid.positions[grid.placed])
        centred = positions - positions.mean(axis=0)
        self._trends = {
            key: np.linalg.lstsq(centred, known - known.mean(), rcond=1e-6)[0]
            for key in CARRIED_WORDS
            for known in [headers.words[key][grid.placed].astype(np.float64)]
        }
        tree, self._nearest = KDTree(positions), np.empty(grid.size, np.int64)
        sources, self._reach = np.empty(grid.size, complex), 0.0
        for nodes in grid.file.chunks(grid.size):
            self._nearest[nodes] = grid.placed[tree.query(self._index(nodes))[1]]
            values = self.values(nodes)
            sources[nodes] = values["sx"] + 1j * values["sy"]
            self._reach = max(self._reach, *(np.abs(values[key]).max() for key in COORDINATES))
        if "fldr" in grid.keys:
            self._shots = grid.index(np.arange(grid.size))["fldr"]
            self._channels = numbers_within(self._shots)
        else:
            self._shots, self._channels = shots_and_channels(sources)
        self._first_shot = max(int(headers.words["fldr"][grid.placed].min()), 1)

    def values(self, nodes: Array) -> dict[str, Array]:
        """The words that say where `nodes` are."""
        grid, nearest = self._grid, self._nearest[nodes]
        way = self._index(nodes) - self._in_steps(grid.positions[nearest])
        rough = {key: grid.headers.words[key][nearest] + way @ self._trends[key] for key in CARRIED_WORDS}
        if grid.file.structure.is_su:  # whose own words lie there
            rough |= {key: 0 * rough[key] for key in CARRIED_WORDS if words.word(key).byte > COMMON_BYTES}
        return rough | self._bin_numbers(nodes) | stations_at(key_values(grid, nodes), rough, grid.headers)

    def headers(self, nodes: Array, values: dict[str, Array], live: Array) -> Array:
        grid, dialect = self._grid, self._dialect
        headers = grid.file.headers(self._nearest[nodes])
        shots, kinds = self._first_shot + self._shots[nodes], dialect.get(headers, "trid")
        numbers = {"tracl": nodes + 1, "tracr": nodes + 1, "fldr": shots, "tracf": self._channels[nodes] + 1}
        if "fldr" not in grid.keys:
            numbers["ep"] = shots * (dialect.get(headers, "ep") != 0)
        numbers["trid"] = np.where(live, np.where(kinds == 0, SEISMIC, kinds), DEAD[0])
        dialect.put(headers, "scalco", -1000 if dialect.projection else self._scalco)
        dialect.put(headers, "counit", ARC_SECONDS if dialect.projection else LENGTH)
        for key, each in (numbers | values).items():
            if not self._is_su or key in grid.keys or words.word(key).byte <= COMMON_BYTES:
                dialect.put(headers, key, each)
        return headers

    def inside(self, nodes: Array) -> Array:
        """Whether `nodes` lie in the convex outline of the recorded midpoints."""
        if self._outline is None:
            return np.ones(nodes.size, bool)
        (keys, edges), centres = self._outline, self._grid.centres(nodes)
        points = np.stack([centres[key] / self._bins[key] for key in keys], axis=1)
        return np.logical_and.reduce([points @ edge[:2] + edge[2] <= OUTLINE_MARGIN for edge in edges])

    @cached_property
    def _outline(self) -> tuple[tuple[str, str], Array] | None:
        from scipy.spatial import ConvexHull, QhullError

        grid = self._grid
        keys = next((pair for pair in MAPS if set(pair) <= set(grid.keys)), None)
        if keys is None or grid.placing.outline == "grid":
            return None
        points = np.stack([grid.headers[key][grid.placed] / self._bins[key] for key in keys], axis=1)
        try:
            return keys, ConvexHull(points).equations
        except QhullError:  # the traces lie on one line
            return None

    @property
    def _scalco(self) -> int:
        """Hundredths, as surveyors give them; finer for small coordinates, coarser for what would not fit."""
        finest = -10000 if self._reach < 100 else -100
        scalars = (finest, -10, 1, 10, 100, 1000)
        return next(
            (each for each in scalars if self._reach / words.scale_of(np.array(each)) < 2**31 - 1), 10000
        )

    def _bin_numbers(self, nodes: Array) -> dict[str, Array]:
        """On a grid of midpoints the old numbers of bins no longer hold."""
        grid, index = self._grid, self._grid.index(nodes)

        def counted(keys: tuple[str, ...]) -> Array:
            number = np.zeros(nodes.size, np.int64)
            for axis in (axis for axis in grid.axes[::-1] if axis.key in keys):
                number = number * axis.size + index[axis.key]
            return number + 1

        numbers = {"cdpt": counted(WITHIN_A_MIDPOINT)} if self.fold > 1 else {}
        for x, y in MAPS[:2]:
            if x in index or y in index:
                numbers |= {"xline": counted((x,)), "iline": counted((y,)), "cdp": counted((x, y))}
        return numbers

    def _index(self, nodes: Array) -> Array:
        return np.stack(list(self._grid.index(nodes).values()), axis=1).astype(np.float64)

    def _in_steps(self, positions: Array) -> Array:
        return np.stack(
            [axis.position(each) for axis, each in zip(self._grid.axes, positions.T, strict=True)], axis=1
        )
