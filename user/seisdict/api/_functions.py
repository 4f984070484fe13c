"""The five functions. Written by tools/write_reference.py from the declarations in options/."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from typing import Any, Literal, TypedDict, Unpack

from numpy.typing import ArrayLike

from seisdict.api.call import call
from seisdict.api.keywords import Grid, documented
from seisdict.methods.catalogue import METHODS
from seisdict.pipeline.gather import Result
from seisdict.sparse.dictionary import Dictionary


class Keywords(TypedDict, total=False):
    preset: Literal["best", "fast", "paper"] | None
    patch: int | Sequence[int] | None
    step: int | Sequence[int] | None
    ndim: int | None
    joint: int | None
    sigma: float | None
    strength: float
    reject: Literal["common"] | None
    steepest: float | None
    slowest: float | None
    fmin: float | None
    fmax: float | None
    tmin: float | None
    tmax: float | None
    addback: float
    denoise: bool
    seed: int
    d1: float | None
    o1: float | None
    threads: int | None
    memsize: int | None
    holdout: float
    scheduler: Any | None
    checkpoint: str | PathLike[str] | None
    verb: bool
    n2: int | None
    o2: float | None
    d2: float | None
    n3: int | None
    o3: float | None
    d3: float | None
    n4: int | None
    o4: float | None
    d4: float | None
    n5: int | None
    o5: float | None
    d5: float | None
    axis: int | str | None
    mask: ArrayLike | Literal["auto"] | None
    noise: ArrayLike | slice | None
    coords: ArrayLike | None
    grid: Grid | None
    dict: Dictionary | str | PathLike[str] | None
    dictout: str | PathLike[str] | None
    noiseout: bool | None
    out: Any | None


class ThresholdKeywords(Keywords, total=False):
    frame: Literal["haar", "spline", "dct"] | None
    niter: int | None
    shrink: Literal["soft", "hard"] | None
    keep: float | None


class RefiningKeywords(ThresholdKeywords, total=False):
    factor: int | Sequence[int] | None


class DdtfKeywords(RefiningKeywords, total=False):
    solver: Literal["ist", "pocs"] | None
    alpha: float | None
    passes: int | None
    cycles: int | None


class McddtfKeywords(DdtfKeywords, total=False):
    select: Literal["montecarlo", "random", "regular", "full"]
    k: float | None
    percent: float | None


class SeisletDsdKeywords(ThresholdKeywords, total=False):
    model: Literal["dsd", "seislet"] | None
    domain: Literal["data", "seislet"]
    type: Literal["haar", "linear", "biorthogonal"] | None
    order: int | None
    eps: float | None
    rect1: int | None
    rect2: int | None
    p0: float | None
    dip: ArrayLike | None


class SlopeDlKeywords(Keywords, total=False):
    factor: int
    atoms: int | None
    sparsity: int | None
    niter: int | None
    training: int | None
    window: int | Sequence[int] | None
    pmin: float | None
    pmax: float | None
    curvature: bool | None


class OtdlKeywords(RefiningKeywords, total=False):
    model: Literal["tensor", "orthogonal", "ksvd"] | None
    lambda1: float | None
    beta: float | None
    passes: int | None
    fixed: int | None
    sparsity: int | None


@documented(METHODS["ddtf"], DdtfKeywords)
def ddtf(data: ArrayLike, **keywords: Unpack[DdtfKeywords]) -> Result:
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
    return call("ddtf", data, keywords)


@documented(METHODS["mcddtf"], McddtfKeywords)
def mcddtf(data: ArrayLike, **keywords: Unpack[McddtfKeywords]) -> Result:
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
    return call("mcddtf", data, keywords)


@documented(METHODS["seisletdsd"], SeisletDsdKeywords)
def seislet_dsd(data: ArrayLike, **keywords: Unpack[SeisletDsdKeywords]) -> Result:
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
    return call("seisletdsd", data, keywords)


@documented(METHODS["slopedl"], SlopeDlKeywords)
def slope_dl(data: ArrayLike, **keywords: Unpack[SlopeDlKeywords]) -> Result:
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
    return call("slopedl", data, keywords)


@documented(METHODS["otdl"], OtdlKeywords)
def otdl(data: ArrayLike, **keywords: Unpack[OtdlKeywords]) -> Result:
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
    return call("otdl", data, keywords)
