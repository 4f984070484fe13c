"""A dictionary as users hold it: plain arrays that can be saved, shown and used again."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError


@dataclass(frozen=True, eq=False)
class Dictionary:
    """What a method learned. It does not depend on the amplitude of the data.

    Attributes
    ----------
    kind : str
        The family it belongs to, such as "orthogonal". A method uses only its own kinds.
    atoms : float32 array, shape (count, *patch)
        Atoms as patches, time last; the leading ones where all would be too many to hold.
    arrays : mapping of names to float32 arrays
        Whatever else is needed to use it, such as the atoms' slopes.
    """

    kind: str
    atoms: Array
    arrays: Mapping[str, Array] = field(default_factory=dict)

    def check_fits(self, kinds: tuple[str, ...], shape: tuple[int, ...]) -> None:
        """Refuse a dictionary of another method, or one whose patches do not fit data of `shape`."""
        if self.kind not in kinds:
            raise SeisdictError(
                f"dict= is of kind {self.kind} but {' or '.join(kinds)} is needed; "
                "use the program and preset that saved it"
            )
        patch = self.atoms.shape[1:]
        if len(patch) != len(shape) or any(p > n for p, n in zip(patch, shape, strict=True)):
            sizes = [" x ".join(map(str, each[::-1])) for each in (patch, shape)]
            raise SeisdictError(f"dict= has {sizes[0]} patches, which do not fit {sizes[1]} data; learn anew")
