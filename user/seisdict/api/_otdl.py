"""`seisdict.otdl`. Written by tools/write_reference.py from the declarations in options/."""

from collections.abc import Sequence
from os import PathLike
from typing import Any, Literal

from numpy.typing import ArrayLike

from seisdict.api.call import call, suggesting_keywords
from seisdict.pipeline.gather import Result
from seisdict.sparse.dictionary import Dictionary


@suggesting_keywords
def otdl(
    data: ArrayLike,
    *,
    axis: int | str | None = None,
    mask: ArrayLike | Literal["auto"] | None = None,
    noise: ArrayLike | slice | None = None,
    coords: ArrayLike | None = None,
    dict: Dictionary | str | PathLike[str] | None = None,
    dictout: str | PathLike[str] | None = None,
    out: Any | None = None,
    preset: Literal["best", "fast", "paper"] | None = None,
    patch: int | Sequence[int] | None = None,
    step: int | Sequence[int] | None = None,
    ndim: int | None = None,
    joint: int | None = None,
    sigma: float | None = None,
    strength: float = 1.0,
    reject: Literal["common"] | None = None,
    steepest: float | None = None,
    slowest: float | None = None,
    fmin: float | None = None,
    fmax: float | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    addback: float = 0.0,
    denoise: bool = False,
    seed: int = 0,
    frame: Literal["haar", "spline", "dct"] | None = None,
    niter: int | None = None,
    shrink: Literal["soft", "hard"] | None = None,
    keep: float | None = None,
    factor: int | Sequence[int] | None = None,
    model: Literal["tensor", "orthogonal", "ksvd"] | None = None,
    lambda1: float | None = None,
    beta: float | None = None,
    passes: int | None = None,
    fixed: int | None = None,
    sparsity: int | None = None,
    d1: float | None = None,
    o1: float | None = None,
    n2: int | None = None,
    o2: float | None = None,
    d2: float | None = None,
    n3: int | None = None,
    o3: float | None = None,
    d3: float | None = None,
    n4: int | None = None,
    o4: float | None = None,
    d4: float | None = None,
    n5: int | None = None,
    o5: float | None = None,
    d5: float | None = None,
    threads: int | None = None,
    memsize: int | None = None,
    holdout: float = 0.0,
    scheduler: Any | None = None,
    checkpoint: str | PathLike[str] | None = None,
    verb: bool = False,
) -> Result:
    """Denoise and interpolate 2D to 5D data with an orthogonal tensor dictionary.

    No option is needed. Lists keep Madagascar's order: axis 1 is time, and axis 2 the last trace axis.

    Parameters
    ----------
    data : array of real numbers
        Never changed. The mask of a masked array marks gaps. A dataset or memmap is read a tile at a time.
    axis : int or str, optional
        the time axis; default the last, or a DataArray's time dimension
    mask : array or "auto", optional
        non-zero where known, per trace or per sample; "auto": zero, null and NaN traces are gaps
    noise : array or slice, optional
        noise alone, of any length; or the samples of each trace that hold no signal
    coords : array of shape (traces, 1 to 4), optional
        where each trace is, axis 2's coordinate first; n2, o2, d2 ... give the grid
    dict : Dictionary or path, optional
        dictionary to use in place of learning
    dictout : path, optional
        save the learned dictionary
    out : array, memmap, or HDF5 or Zarr dataset, optional
        takes the result a tile at a time, and is returned as its data
    preset : {"best", "fast", "paper"}, optional
        best result (the default), fast result, or the published algorithm with nothing added
    patch : int or sequence of ints, optional
        patch size, axis 1 first; a short list repeats its last value
    step : int or sequence of ints, optional
        distance between patches, axis 1 first
    ndim : int, optional
        trailing axes treated together, time among them; the leading ones are separate gathers
    joint : int, optional
        the axis that holds vintages or components of one wavefield
    sigma : float, optional
        standard deviation of the noise; estimated if absent
    strength : float, default 1.0
        multiplier on the noise level
    reject : {"common"}, optional
        coherent energy that is noise; common is one waveform on all channels
    steepest : float, optional
        steepest signal, in samples a trace; what is steeper is noise
    slowest : float, optional
        steepest= as a velocity, in the units of d2 over those of d1
    fmin : float, optional
        lowest frequency that may change, in Hz
    fmax : float, optional
        highest frequency that may change, in Hz
    tmin : float, optional
        earliest time that may change, in the units of axis 1
    tmax : float, optional
        latest time that may change, in the units of axis 1
    addback : float, default 0.0
        share of what was removed that is put back
    denoise : bool, default False
        when filling traces, denoise the recorded ones too
    seed : int, default 0
        seed of all random choices
    frame : {"haar", "spline", "dct"}, optional
        initial frame; implies preset=paper
    niter : int, optional
        learning iterations
    shrink : {"soft", "hard"}, optional
        threshold rule; implies preset=paper
    keep : float, optional
        percentage of coefficients kept, in place of sigma; implies preset=paper
    factor : int or sequence of ints, optional
        output trace intervals for each input one, axis 2 first
    model : {"tensor", "orthogonal", "ksvd"}, optional
        one factor an axis, or a baseline of the paper; implies preset=paper
    lambda1 : float, optional
        weight of the patches against the data; implies preset=paper
    beta : float, optional
        ADMM penalty; implies preset=paper
    passes : int, optional
        ADMM iterations; implies preset=paper
    fixed : int, optional
        with model=orthogonal, leading atoms that are not learned
    sparsity : int, optional
        with model=ksvd, most atoms in a patch
    d1 : float, optional
        sample interval in seconds, for fmin=, tmin=, slowest= and the like
    o1 : float, optional
        time of the first sample, for tmin= and tmax=; default 0
    n2 : int, optional
        with coords=, nodes on axis 2; default enough to reach the last trace
    o2 : float, optional
        with coords=, first node on axis 2; default the least coordinate
    d2 : float, optional
        with coords=, interval on axis 2; default from n2= and the last trace
    n3 : int, optional
        with coords=, nodes on axis 3; default enough to reach the last trace
    o3 : float, optional
        with coords=, first node on axis 3; default the least coordinate
    d3 : float, optional
        with coords=, interval on axis 3; default from n3= and the last trace
    n4 : int, optional
        with coords=, nodes on axis 4; default enough to reach the last trace
    o4 : float, optional
        with coords=, first node on axis 4; default the least coordinate
    d4 : float, optional
        with coords=, interval on axis 4; default from n4= and the last trace
    n5 : int, optional
        with coords=, nodes on axis 5; default enough to reach the last trace
    o5 : float, optional
        with coords=, first node on axis 5; default the least coordinate
    d5 : float, optional
        with coords=, interval on axis 5; default from n5= and the last trace
    threads : int, optional
        threads; default OMP_NUM_THREADS, else the cores allowed
    memsize : int, optional
        memory for samples in megabytes; default RSFMEMSIZE
    holdout : float, default 0.0
        share of recorded traces withheld to report the SNR of filling
    scheduler : str or Client, optional
        a Dask client, a scheduler's address or file, or "local" to start one
    checkpoint : path, optional
        folder that keeps finished tiles, so that a killed job resumes
    verb : bool, default False
        report what was estimated and chosen

    Returns
    -------
    Result
        The recovered data, the dictionary and the noise level; a DataArray comes back as one.

    References
    ----------
    .. [1] Gemechu (2024), Sparse regularization based on orthogonal tensor dictionary learning for inverse
       problems, Mathematical Problems in Engineering. `preset="paper"` runs its algorithm.

    Examples
    --------
    >>> import numpy as np
    >>> import seisdict
    >>> clean = np.sinc((np.arange(96) - 30 - 0.6 * np.arange(49)[:, None]) / 4)  # 49 traces, time last
    >>> noisy = clean + 0.2 * np.random.default_rng(0).standard_normal(clean.shape)
    >>> result = seisdict.otdl(noisy)
    >>> round(result.sigma, 1)
    0.2
    >>> bool(np.std(result.data - clean) < 0.08)
    True
    """
    return call("otdl", locals())
