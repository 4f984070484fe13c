import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from seisdict.base.products import product


@given(st.integers(0, 200), st.integers(1, 40), st.integers(1, 100))
def test_the_product_is_numpys(height, depth, width):
    random = np.random.default_rng(0)
    left, right = random.standard_normal((height, depth), "f4"), random.standard_normal((depth, width), "f4")
    np.testing.assert_allclose(product(left, right), left @ right, atol=1e-4)


def test_factors_that_do_not_match_are_refused():
    with pytest.raises(ValueError, match="shapes"):
        product(np.ones((3, 4), "f4"), np.ones((5, 6), "f4"))


def test_the_product_is_right_on_a_processor_with_the_narrowest_vectors(tmp_path):
    script = (
        "import numpy as np; from seisdict.base.products import LANES, product;"
        "a = np.arange(49 * 49, dtype='f4').reshape(49, 49) % 7;"
        "print(LANES, np.array_equal(product(a, a), a @ a))"
    )
    generic = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", script], env=generic).split() == [b"16", b"True"]
