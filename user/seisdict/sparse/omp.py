"""Batch orthogonal matching pursuit: sparse codes of many signals in one redundant dictionary."""

from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.kernels import kernel
from seisdict.base.threads import for_each

SIGNALS_A_TASK = 512  # signals coded at a time: their correlations stay in cache
DEPENDENT = 1e-4  # an atom with less of its energy outside the chosen ones adds only rounding error
ROUNDING = 1e-6  # share of a signal's energy that single precision cannot tell from zero


@dataclass(frozen=True, eq=False)
class Codes:
    """Signal i is the sum, over k below `counts[i]`, of `values[i, k]` times atom `chosen[i, k]`."""

    chosen: Array  # int32, (signals, sparsity); 0 past the count
    values: Array  # float32, (signals, sparsity); 0 past the count
    counts: Array  # int32, (signals,)
    errors: Array  # float32, (signals,): energy of each residual

    def synthesize(self, atoms: Array) -> Array:
        """The coded signals, one a row. `atoms` may be the coding atoms on another grid."""
        if self.chosen.max(initial=-1) >= len(atoms):
            raise ValueError("the codes use more atoms than were given")
        signals = np.zeros((len(self.counts), atoms.shape[1]), np.float32)
        _synthesize(self.chosen, self.values, self.counts, np.ascontiguousarray(atoms, np.float32), signals)
        return signals


class Pursuit:
    """Orthogonal matching pursuit in `atoms`, one a row, of any norm.

    Notes
    -----
    Each step takes the atom most correlated with the residual and projects the signal on all atoms
    taken. As in Rubinstein, Zibulevsky and Elad (2008) the residual is never formed: after one product
    c = Dᵀy the work is on rows of the Gram matrix G = DᵀD. If qₖ is the k-th chosen atom, number j,
    made orthonormal to the earlier ones, then

        Dᵀqₖ = (G[j] − Σᵢ (Dᵀqᵢ)[j] Dᵀqᵢ) / pivot,    zₖ = c[j] / pivot,    c ← c − zₖ Dᵀqₖ,

    the residual energy falls by zₖ², and one back substitution at the end turns z into coefficients.
    """

    def __init__(self, atoms: Array) -> None:
        norms = np.linalg.norm(atoms, axis=1)
        usable = norms > np.sqrt(ROUNDING) * norms.max()
        self._gains = np.divide(1, norms, out=np.zeros(len(atoms), np.float32), where=usable)
        self._columns = np.ascontiguousarray((atoms * self._gains[:, None]).T, np.float32)
        self._gram = self._columns.T @ self._columns

    def code(
        self, signals: Array, sparsity: int, bound: float | Array = 0.0, threshold: float = 0.0
    ) -> Codes:
        """Code each row with at most `sparsity` atoms, stopping once its residual norm is within `bound`.

        `bound` is one number or one for each signal. Coding also stops when no unit atom correlates with the
        residual by more than `threshold`, which tells signal from noise better than a bound on long signals.
        """
        count = len(signals)
        sparsity = min(sparsity, *self._columns.shape)
        allowed = np.full(count, np.square(bound), np.float32)
        codes = Codes(
            np.zeros((count, sparsity), np.int32),
            np.zeros((count, sparsity), np.float32),
            np.zeros(count, np.int32),
            np.zeros(count, np.float32),
        )

        def code_block(start: int) -> None:
            rows = slice(start, start + SIGNALS_A_TASK)
            block = np.ascontiguousarray(signals[rows], np.float32)
            outputs = codes.chosen[rows], codes.values[rows], codes.counts[rows], codes.errors[rows]
            correlations = block @ self._columns
            _pursue(block, correlations, self._gram, self._gains, allowed[rows], float(threshold), *outputs)

        for_each(code_block, range(0, count, SIGNALS_A_TASK))
        return codes


@kernel
def _largest_magnitude(bits: Array) -> int:
    """Where float32 numbers, given as their bits, are largest in size: integer maxima vectorise."""
    largest = np.int32(0)
    for j in range(len(bits)):
        largest = max(largest, np.int32(bits[j] & 0x7FFFFFFF))
    first = np.int32(len(bits))
    for j in range(len(bits)):
        first = min(first, np.int32(j) if np.int32(bits[j] & 0x7FFFFFFF) == largest else np.int32(len(bits)))
    return int(first)


@kernel
def _pursue(
    signals: Array,
    correlations: Array,
    gram: Array,
    gains: Array,
    allowed: Array,
    threshold: float,
    chosen: Array,
    values: Array,
    counts: Array,
    errors: Array,
) -> None:
    size, sparsity = len(gram), chosen.shape[1]
    basis = np.empty((sparsity, size), np.float32)  # row k is Dᵀqₖ
    pivots = np.empty(sparsity, np.float32)
    bits = correlations.view(np.int32)
    for s in range(len(signals)):
        energy = np.float32(0)
        for n in range(signals.shape[1]):
            energy += signals[s, n] * signals[s, n]
        rounding = np.float32(ROUNDING) * energy
        k = 0
        while k < sparsity and energy > max(allowed[s], rounding):
            j = _largest_magnitude(bits[s])
            outside = gram[j, j]
            for i in range(k):
                outside -= basis[i, j] * basis[i, j]
            if outside < DEPENDENT or correlations[s, j] ** 2 <= max(threshold**2, ROUNDING * rounding):
                break
            pivots[k] = np.sqrt(outside)
            inverse = np.float32(1) / pivots[k]
            z = correlations[s, j] * inverse
            chosen[s, k], values[s, k] = j, z
            energy -= z * z
            if k + 1 < sparsity and energy > allowed[s]:
                for n in range(size):
                    basis[k, n] = gram[j, n] * inverse
                for i in range(k):
                    overlap = basis[i, j] * inverse
                    for n in range(size):
                        basis[k, n] -= overlap * basis[i, n]
                for n in range(size):
                    correlations[s, n] -= z * basis[k, n]
            k += 1
        for i in range(k - 1, -1, -1):
            for later in range(i + 1, k):
                values[s, i] -= basis[i, chosen[s, later]] * values[s, later]
            values[s, i] /= pivots[i]
        for i in range(k):
            values[s, i] *= gains[chosen[s, i]]
        counts[s], errors[s] = k, max(energy, 0)


@kernel
def _synthesize(chosen: Array, values: Array, counts: Array, atoms: Array, signals: Array) -> None:
    for s in range(len(signals)):
        for k in range(counts[s]):
            j, value = chosen[s, k], values[s, k]
            for n in range(signals.shape[1]):
                signals[s, n] += value * atoms[j, n]
