"""From an open file and the user's options to a grid, with a warning for whatever is doubtful."""

import logging

import numpy as np

from seisdict.base.errors import SeisdictError, warn
from seisdict.files.segy import proposal
from seisdict.files.segy.file import SegyFile
from seisdict.files.segy.gathers import Gathers, words_for
from seisdict.files.segy.grid import SurveyGrid, binned
from seisdict.files.segy.guess import fitting, guessed_keys
from seisdict.files.segy.headers import Headers
from seisdict.files.segy.keys import CLASSES, FROM_STATIONS, MIDPOINT, OFFSET_VECTOR, Keys, keys_named
from seisdict.files.segy.new_headers import INTERPOLATED
from seisdict.files.segy.nmo import Moveout
from seisdict.files.segy.sampling import Sampling, sampling_of
from seisdict.files.segy.sorting import LINES, SORTING_WORDS, gather_keys
from seisdict.files.segy.words import COORDINATES
from seisdict.options.segy import Importing, Sorting

TRACES_TRIED = 200  # to tell how much the stretch mute takes
LEAST_KEPT = 0.05  # share of samples; when the mute leaves less, the velocity is in the wrong unit
log = logging.getLogger(__name__)


def grid_for(
    file: SegyFile, options: Importing, sorting: Sorting, unbinned: bool
) -> tuple[SurveyGrid, Sampling]:
    """A grid of bins; or for traces that stay `unbinned`, the proposed one."""
    headers = _with_keys(file, options, sorting, unbinned)
    sampling = sampling_of(headers)
    moveout = None
    if options.velocity is not None:
        moveout = Moveout.of(options.velocity, options.stretch, sampling, file.samples, headers.keys)
    if not unbinned:
        grid: SurveyGrid = binned(headers, options, moveout)
    else:
        grid = SurveyGrid(headers, options, proposal.proposed_axes(headers, options), moveout)
    if moveout:
        _check_mute(grid, moveout)
    for doubt in _doubts(grid):
        warn(doubt)
    return grid, sampling


def _with_keys(file: SegyFile, options: Importing, sorting: Sorting, unbinned: bool) -> Headers:
    keys = () if options.keys is None else keys_named(options.keys)
    if options.angle and not set(keys) & {*MIDPOINT, *OFFSET_VECTOR} and (keys or not unbinned):
        raise SeisdictError("angle= turns the keys mx, my, hx and hy; name one of them in keys=")
    also = () if keys else (*words_for(sorting), *SORTING_WORDS)
    headers = Headers(file, keys, options.angle or 0.0, (*also, *INTERPOLATED))
    if not keys and unbinned:
        headers.keys, headers.angle = proposal.survey_keys(headers, options.angle)
    elif not keys:
        own = _own_keys(headers, sorting)
        headers.keys = own if sorting.given() else guessed_keys(headers, [own] * bool(own))
    headers.warn_of_floats(keys or LINES * (headers.keys != LINES and not file.is_su))
    return headers


def _own_keys(headers: Headers, sorting: Sorting) -> Keys:
    """Those of the gathers that are asked for; or of the file's own, if those are not shots."""
    if sorting.given():
        gathers = Gathers.of(headers, sorting)
        keys = (*gathers.order, *gathers.gather)
    else:
        gather, in_runs = gather_keys(headers)
        keys = next((pair for pair in CLASSES.values() if pair[1:] == gather and in_runs), ())
    for name, pair in CLASSES.items():
        if keys == pair and (fit := fitting(headers, keys, {})) and fit[0].neighbours_apart(0) > 1:
            return name, keys[1]
    return keys


def _check_mute(grid: SurveyGrid, moveout: Moveout) -> None:
    if not grid.headers.distances[grid.placed].any():
        raise SeisdictError(f"velocity= needs offsets, but all are zero in {grid.file.path}")
    tried = grid.placed[:: max(grid.placed.size // TRACES_TRIED, 1)]
    distances = grid.headers.distances[tried]
    kept = moveout.share_kept(distances, dict(zip(grid.keys, grid.positions[tried].T, strict=True)))
    if kept < LEAST_KEPT:
        raise SeisdictError(
            f"the stretch mute would leave {kept:.0%} of the samples; give velocity= in the units of the "
            f"offsets, which reach {distances.max():.6g}, and of axis 1, or give a larger stretch="
        )
    log.info(
        "moveout is taken out, which mutes %.0f%% of the samples, and put back in SEG-Y",
        100 - 100 * kept,
    )


def _doubts(grid: SurveyGrid) -> list[str]:
    headers, path, doubts = grid.headers, grid.file.path, []
    blank = np.flatnonzero(headers.blank(grid.keys))
    if blank.size:
        doubts.append(
            f"{blank.size} live trace(s) have zero for {','.join(grid.keys)} and are left out; "
            f"the first is trace {blank[0] + 1}, counting from 1"
        )
    broken = np.flatnonzero(headers.live & ~headers.finite)
    if broken.size:
        doubts.append(
            f"{broken.size} trace(s) of {path} hold NaN or infinity, the first being trace {broken[0] + 1}; "
            "if the sample format is wrong, give format="
        )
    kinds = np.setdiff1d(headers.words["trid"][headers.live], [0])
    if kinds.size > 1:
        doubts.append(
            f"{path} mixes kinds of traces (trid {kinds[0]} and {kinds[1]}), which are treated alike"
        )
    if set(grid.keys) & set(FROM_STATIONS) and headers.contradiction:
        doubts.append(headers.contradiction)
    if set(grid.keys) & {*FROM_STATIONS, *COORDINATES} and grid.file.dialect.projection:
        doubts.append(
            f"the coordinates of {path} are angles, so they are projected to lengths east and north, "
            "which bin= and origin= take; give counit=1 if they are lengths already"
        )
    return doubts
