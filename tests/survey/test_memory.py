"""memsize= holds whatever the parameters, or the run is refused before it starts."""

import re
import tracemalloc

import numpy as np
import pytest
import seisdict
from seisdict import SeisdictError
from seisdict.base import threads
from seisdict.base.progress import reporting_to
from seisdict.methods.footprint import Footprint
from seisdict.survey.layout import Layout
from seisdict.survey.memory import A_THREAD, Overhead
from seisdict.survey.tiles import OVERDRAFT, THREADS_OVERDRAFT, Tiling

MB = 1 << 20
RANDOM = np.random.default_rng(0)


def peak_of(function, data, **options):
    tracemalloc.start()
    try:
        function(data, threads=1, **options)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_step_of_one_keeps_to_memsize():
    """Noise that is taken for signal fills every feature of every patch."""
    section, options = RANDOM.standard_normal((300, 440), "f4"), {"step": 1, "sigma": 0.1, "preset": "fast"}
    seisdict.ddtf(section[:20, :30], **options)  # loads the kernels
    assert peak_of(seisdict.ddtf, section, memsize=50, **options) < 50 * MB + OVERDRAFT


@pytest.mark.parametrize(
    ("function", "options", "least"),
    [
        ("ddtf", {"preset": "paper", "patch": 64}, 1000),  # an SVD of 4096 x 4096
        ("mcddtf", {"patch": 256}, 200),
        ("otdl", {"model": "ksvd", "patch": 64}, 600),
        ("otdl", {"model": "orthogonal", "patch": 64}, 1000),
        ("seislet_dsd", {"preset": "paper", "patch": 48}, 500),
        ("slope_dl", {"atoms": 10000}, 800),  # its Gram matrix alone is 400 MB
        ("slope_dl", {"factor": 1000}, 400),
    ],
)
def test_what_cannot_fit_is_refused_before_the_samples_are_read(function, options, least):
    unread = np.broadcast_to(np.float32("nan"), (300, 300))
    with pytest.raises(SeisdictError, match="memsize=50 cannot hold") as refusal:
        getattr(seisdict, function)(unread, memsize=50, **options)
    enough = int(re.search(r"give memsize=(\d+)", str(refusal.value))[1])
    assert enough > least
    with pytest.raises(SeisdictError, match="NaN"):
        getattr(seisdict, function)(unread, memsize=enough, **options)


def test_a_saved_dictionary_counts_too():
    saved = seisdict.Dictionary("orthogonal", np.eye(2500, dtype="f4").reshape(-1, 50, 50))
    with pytest.raises(SeisdictError, match="memsize=10 cannot hold"):
        seisdict.ddtf(np.ones((60, 60)), preset="paper", dict=saved, memsize=10)


def test_no_more_threads_start_than_fit():
    counts = []
    with reporting_to(lambda _: counts.append((threads._pool.get() or (None, 1))[1])):
        seisdict.ddtf(RANDOM.standard_normal((40, 40)), preset="paper", memsize=1, threads=64)
    assert 1 < max(counts) <= 1 + (MB + OVERDRAFT + THREADS_OVERDRAFT) / A_THREAD


@pytest.mark.parametrize("memsize", [200, 2000, 50_000])
@pytest.mark.parametrize("overhead", [Overhead(), Overhead(900, 40 * MB, 30 * MB)])
def test_tiles_and_threads_together_fit(memsize, overhead):
    footprint = Footprint((8, 8, 32), 80, region=84 * MB)
    tiling = Tiling.plan(Layout.whole((900, 900, 900)), footprint, memsize * MB, overhead)
    count = tiling.threads(64)
    used = tiling.room(count) * tiling.memory + (count - 1) * (A_THREAD + overhead.per_thread)
    assert used <= memsize * MB + OVERDRAFT + THREADS_OVERDRAFT
    assert count == 64 or used + tiling.thread_memory > memsize * MB
