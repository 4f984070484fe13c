"""The five functions. Written by tools/write_reference.py from the declarations in options/."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from typing import Any, Literal, Unpack

from numpy.typing import ArrayLike

from seisdict.api.call import call
from seisdict.api.keywords import AxisKeywords, Grid, documented
from seisdict.methods.catalogue import METHODS
from seisdict.pipeline.gather import Result
from seisdict.sparse.dictionary import Dictionary


@documented(METHODS["ddtf"])
def ddtf(
    data: ArrayLike,
    *,
    axis: int | str | None = None,
    mask: ArrayLike | Literal["auto"] | None = None,
    denoise: bool = False,
    factor: int | Sequence[int] | None = None,
    strength: float = 1.0,
    slowest: float | None = None,
    fmax: float | None = None,
    addback: float = 0.0,
    preset: Literal["best", "fast", "paper"] | None = None,
    ndim: int | None = None,
    memsize: int | None = None,
    noise: ArrayLike | slice | None = None,
    coords: ArrayLike | None = None,
    grid: Grid | None = None,
    dict: Dictionary | str | PathLike[str] | None = None,
    dictout: str | PathLike[str] | None = None,
    out: Any | None = None,
    scheduler: Any | None = None,
    checkpoint: str | PathLike[str] | None = None,
    patch: int | Sequence[int] | None = None,
    step: int | Sequence[int] | None = None,
    joint: int | None = None,
    sigma: float | None = None,
    reject: Literal["common"] | None = None,
    steepest: float | None = None,
    fmin: float | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    seed: int = 0,
    frame: Literal["haar", "spline", "dct"] | None = None,
    niter: int | None = None,
    shrink: Literal["soft", "hard"] | None = None,
    keep: float | None = None,
    solver: Literal["ist", "pocs"] | None = None,
    alpha: float | None = None,
    passes: int | None = None,
    cycles: int | None = None,
    d1: float | None = None,
    o1: float | None = None,
    threads: int | None = None,
    holdout: float = 0.0,
    verb: bool = False,
    **axes: Unpack[AxisKeywords],
) -> Result:
    """Denoise and interpolate 2D to 5D data with a data-driven tight frame.

    References
    ----------
    .. [1] Yu, Ma, Zhang and Sacchi (2015), Interpolation and denoising of high-dimensional seismic data by
       learning a tight frame, Geophysics 80(5), V119-V132. `preset="paper"` runs its algorithm.

    Examples
    --------
    >>> import numpy as np
    >>> import seisdict
    >>> clean = np.sinc((np.arange(96) - 30 - 0.6 * np.arange(49)[:, None]) / 4)  # 49 traces, time last
    >>> known = np.random.default_rng(0).random(49) < 0.7
    >>> filled = seisdict.ddtf(clean * known[:, None], mask=known).data
    >>> bool(np.std(filled - clean) < 0.02)
    True
    """
    return call("ddtf", locals())


@documented(METHODS["mcddtf"])
def mcddtf(
    data: ArrayLike,
    *,
    axis: int | str | None = None,
    mask: ArrayLike | Literal["auto"] | None = None,
    denoise: bool = False,
    factor: int | Sequence[int] | None = None,
    strength: float = 1.0,
    slowest: float | None = None,
    fmax: float | None = None,
    addback: float = 0.0,
    preset: Literal["best", "fast", "paper"] | None = None,
    ndim: int | None = None,
    memsize: int | None = None,
    noise: ArrayLike | slice | None = None,
    coords: ArrayLike | None = None,
    grid: Grid | None = None,
    dict: Dictionary | str | PathLike[str] | None = None,
    dictout: str | PathLike[str] | None = None,
    out: Any | None = None,
    scheduler: Any | None = None,
    checkpoint: str | PathLike[str] | None = None,
    patch: int | Sequence[int] | None = None,
    step: int | Sequence[int] | None = None,
    joint: int | None = None,
    sigma: float | None = None,
    reject: Literal["common"] | None = None,
    steepest: float | None = None,
    fmin: float | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    seed: int = 0,
    frame: Literal["haar", "spline", "dct"] | None = None,
    niter: int | None = None,
    shrink: Literal["soft", "hard"] | None = None,
    keep: float | None = None,
    solver: Literal["ist", "pocs"] | None = None,
    alpha: float | None = None,
    passes: int | None = None,
    cycles: int | None = None,
    select: Literal["montecarlo", "random", "regular", "full"] = "montecarlo",
    k: float | None = None,
    percent: float | None = None,
    d1: float | None = None,
    o1: float | None = None,
    threads: int | None = None,
    holdout: float = 0.0,
    verb: bool = False,
    **axes: Unpack[AxisKeywords],
) -> Result:
    """Denoise and interpolate 2D to 5D data with a tight frame trained on Monte Carlo selected patches.

    References
    ----------
    .. [1] Yu, Ma and Osher (2016), Monte Carlo data-driven tight frame for seismic data recovery, Geophysics
       81(4), V327-V340. `preset="paper"` runs its algorithm.

    Examples
    --------
    >>> import numpy as np
    >>> import seisdict
    >>> clean = np.sinc((np.arange(96) - 30 - 0.6 * np.arange(49)[:, None]) / 4)  # 49 traces, time last
    >>> noisy = clean + 0.2 * np.random.default_rng(0).standard_normal(clean.shape)
    >>> result = seisdict.mcddtf(noisy)
    >>> round(result.sigma, 1)
    0.2
    >>> bool(np.std(result.data - clean) < 0.08)
    True
    """
    return call("mcddtf", locals())


@documented(METHODS["seisletdsd"])
def seislet_dsd(
    data: ArrayLike,
    *,
    axis: int | str | None = None,
    order: int | None = None,
    mask: ArrayLike | Literal["auto"] | None = None,
    denoise: bool = False,
    strength: float = 1.0,
    slowest: float | None = None,
    fmax: float | None = None,
    addback: float = 0.0,
    preset: Literal["best", "fast", "paper"] | None = None,
    ndim: int | None = None,
    memsize: int | None = None,
    noise: ArrayLike | slice | None = None,
    coords: ArrayLike | None = None,
    grid: Grid | None = None,
    dip: ArrayLike | None = None,
    dict: Dictionary | str | PathLike[str] | None = None,
    dictout: str | PathLike[str] | None = None,
    out: Any | None = None,
    scheduler: Any | None = None,
    checkpoint: str | PathLike[str] | None = None,
    patch: int | Sequence[int] | None = None,
    step: int | Sequence[int] | None = None,
    joint: int | None = None,
    sigma: float | None = None,
    reject: Literal["common"] | None = None,
    steepest: float | None = None,
    fmin: float | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    seed: int = 0,
    frame: Literal["haar", "spline", "dct"] | None = None,
    niter: int | None = None,
    shrink: Literal["soft", "hard"] | None = None,
    keep: float | None = None,
    model: Literal["dsd", "seislet"] | None = None,
    domain: Literal["data", "seislet"] = "data",
    type: Literal["haar", "linear", "biorthogonal"] | None = None,
    eps: float | None = None,
    rect1: int | None = None,
    rect2: int | None = None,
    p0: float | None = None,
    d1: float | None = None,
    o1: float | None = None,
    threads: int | None = None,
    holdout: float = 0.0,
    verb: bool = False,
    **axes: Unpack[AxisKeywords],
) -> Result:
    """Denoise and interpolate 2D gathers with dictionaries learned in the seislet domain.

    References
    ----------
    .. [1] Chen, Ma and Fomel (2016), Double sparsity dictionary for seismic noise attenuation, Geophysics
       81(2), V103-V116. `preset="paper"` runs its algorithm.

    Examples
    --------
    >>> import numpy as np
    >>> import seisdict
    >>> clean = np.sinc((np.arange(96) - 30 - 0.6 * np.arange(49)[:, None]) / 4)  # 49 traces, time last
    >>> noisy = clean + 0.2 * np.random.default_rng(0).standard_normal(clean.shape)
    >>> result = seisdict.seislet_dsd(noisy)
    >>> round(result.sigma, 1)
    0.2
    >>> bool(np.std(result.data - clean) < 0.08)
    True
    """
    return call("seisletdsd", locals())


@documented(METHODS["slopedl"])
def slope_dl(
    data: ArrayLike,
    *,
    axis: int | str | None = None,
    mask: ArrayLike | Literal["auto"] | None = None,
    denoise: bool = False,
    factor: int = 1,
    strength: float = 1.0,
    slowest: float | None = None,
    fmax: float | None = None,
    addback: float = 0.0,
    preset: Literal["best", "fast", "paper"] | None = None,
    ndim: int | None = None,
    memsize: int | None = None,
    noise: ArrayLike | slice | None = None,
    coords: ArrayLike | None = None,
    grid: Grid | None = None,
    dict: Dictionary | str | PathLike[str] | None = None,
    dictout: str | PathLike[str] | None = None,
    out: Any | None = None,
    scheduler: Any | None = None,
    checkpoint: str | PathLike[str] | None = None,
    patch: int | Sequence[int] | None = None,
    step: int | Sequence[int] | None = None,
    joint: int | None = None,
    sigma: float | None = None,
    reject: Literal["common"] | None = None,
    steepest: float | None = None,
    fmin: float | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    seed: int = 0,
    atoms: int | None = None,
    sparsity: int | None = None,
    niter: int | None = None,
    training: int | None = None,
    window: int | Sequence[int] | None = None,
    pmin: float | None = None,
    pmax: float | None = None,
    curvature: bool | None = None,
    d1: float | None = None,
    o1: float | None = None,
    threads: int | None = None,
    holdout: float = 0.0,
    verb: bool = False,
    **axes: Unpack[AxisKeywords],
) -> Result:
    """Interpolate 2D gathers beyond aliasing, and denoise them, with atoms of known slope.

    References
    ----------
    .. [1] Turquais, Asgedom and Söllner (2017), Structured dictionary learning for interpolation of aliased
       seismic data, SEG Technical Program Expanded Abstracts. `preset="paper"` runs its algorithm.

    Examples
    --------
    >>> import numpy as np
    >>> import seisdict
    >>> clean = np.sinc((np.arange(96) - 30 - 0.6 * np.arange(49)[:, None]) / 4)  # 49 traces, time last
    >>> finer = seisdict.slope_dl(clean[::2], factor=2).data
    >>> finer.shape
    (49, 96)
    >>> bool(np.std(finer - clean) < 0.02)
    True
    """
    return call("slopedl", locals())


@documented(METHODS["otdl"])
def otdl(
    data: ArrayLike,
    *,
    axis: int | str | None = None,
    mask: ArrayLike | Literal["auto"] | None = None,
    denoise: bool = False,
    factor: int | Sequence[int] | None = None,
    strength: float = 1.0,
    slowest: float | None = None,
    fmax: float | None = None,
    addback: float = 0.0,
    preset: Literal["best", "fast", "paper"] | None = None,
    ndim: int | None = None,
    memsize: int | None = None,
    noise: ArrayLike | slice | None = None,
    coords: ArrayLike | None = None,
    grid: Grid | None = None,
    dict: Dictionary | str | PathLike[str] | None = None,
    dictout: str | PathLike[str] | None = None,
    out: Any | None = None,
    scheduler: Any | None = None,
    checkpoint: str | PathLike[str] | None = None,
    patch: int | Sequence[int] | None = None,
    step: int | Sequence[int] | None = None,
    joint: int | None = None,
    sigma: float | None = None,
    reject: Literal["common"] | None = None,
    steepest: float | None = None,
    fmin: float | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    seed: int = 0,
    frame: Literal["haar", "spline", "dct"] | None = None,
    niter: int | None = None,
    shrink: Literal["soft", "hard"] | None = None,
    keep: float | None = None,
    model: Literal["tensor", "orthogonal", "ksvd"] | None = None,
    lambda1: float | None = None,
    beta: float | None = None,
    passes: int | None = None,
    fixed: int | None = None,
    sparsity: int | None = None,
    d1: float | None = None,
    o1: float | None = None,
    threads: int | None = None,
    holdout: float = 0.0,
    verb: bool = False,
    **axes: Unpack[AxisKeywords],
) -> Result:
    """Denoise and interpolate 2D to 5D data with an orthogonal tensor dictionary.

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
