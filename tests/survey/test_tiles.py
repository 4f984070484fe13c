import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from seisdict import SeisdictError
from seisdict.methods.footprint import Footprint
from seisdict.options.running import Running
from seisdict.survey.layout import Layout
from seisdict.survey.run import memory_budget
from seisdict.survey.tiles import Tiling
from seisdict.survey.volumes import extent

MB = 1 << 20


@given(
    st.lists(st.integers(2, 60), min_size=2, max_size=3),
    st.integers(1, 5),
    st.integers(1, 4),
    st.integers(1, 3),
)
def test_cores_cover_the_output_once_and_halos_surround_them(shape, halo, grid, factor):
    axes = len(shape)
    layout = Layout(tuple(shape), tuple(range(axes)), axes, (*[factor] * (axes - 1), 1))
    tiling = Tiling.plan(layout, Footprint((halo,) * axes, 100, (grid,) * axes), 50_000)
    covered = np.zeros(layout.refined, int)
    for number in range(len(tiling)):
        tile = tiling.tile(number)
        fine = tile.refined(layout.factors, layout.shape)
        covered[fine.padded][fine.inner()] += 1
        assert tiling.number_at([cut.start for cut in tile.core]) == number
        assert math.prod(extent(tile.padded, shape)) <= tiling.capacity
        for core, padded, n in zip(tile.core, tile.padded, shape, strict=True):
            assert padded.start % grid == 0
            assert padded.start <= max(core.start - halo, 0)
            assert padded.stop >= min(core.stop + halo, n)
    assert (covered == 1).all()


def test_a_terabyte_is_cut_within_the_budget_and_with_little_repeated_work():
    shape = (12_000, 10_000, 2000)
    tiling = Tiling.plan(Layout.whole(shape), Footprint((16, 16, 32), 80), 2000 * MB)
    padded = math.prod(core + 2 * halo for core, halo in zip(tiling.core, tiling.halo, strict=True))
    assert padded * 80 < 2000 * MB
    assert padded * len(tiling) < 1.7 * math.prod(shape)


def test_a_budget_too_small_for_any_tile_is_refused_with_one_that_will_do():
    layout, footprint = Layout.whole((40, 40, 40, 40, 500)), Footprint((8, 8, 8, 8, 32), 80)
    with pytest.raises(SeisdictError, match=r"give memsize=(\d+) or more") as refusal:
        Tiling.plan(layout, footprint, 10 * MB)
    enough = int(str(refusal.value).split("memsize=")[2].split()[0])
    assert len(Tiling.plan(layout, footprint, enough * MB)) > 1


def test_the_budget_is_memsize_then_the_environment_then_fixed(monkeypatch):
    monkeypatch.delenv("RSFMEMSIZE", raising=False)
    assert memory_budget(Running()) == 2000 * MB
    monkeypatch.setenv("RSFMEMSIZE", "300")
    assert (memory_budget(Running()), memory_budget(Running(memsize=7))) == (300 * MB, 7 * MB)
    monkeypatch.setenv("RSFMEMSIZE", "lots")
    with pytest.raises(SeisdictError, match="RSFMEMSIZE=lots"):
        memory_budget(Running())
