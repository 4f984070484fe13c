"""Damage RSF, par=, dictionary and SEG-Y files. Each must be read properly, or refused in one line.

The tests try a few hundred. For a long run, in which every index of every kernel is checked too:

    export NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=$(mktemp -d)
    python tests/fuzzing.py header|par|dictionary|segy SECONDS
"""

import itertools
import logging
import math
import random
import re
import resource
import signal
import sys
import tempfile
import time
import traceback
import warnings
from contextlib import chdir, suppress
from pathlib import Path

import numpy as np
import released
from par_fuzzing import try_par
from processes import embedded
from segy_fuzzing import try_segy
from seisdict import SeisdictError, load_dictionary
from seisdict.files.dictionaries import _checksum
from seisdict.files.rsf.header import END_OF_HEADER
from seisdict.files.rsf.reading import RsfInput, read_rsf
from seisdict.files.rsf.writing import EMBEDDED, write_rsf

DATA = np.arange(24, dtype="f4").reshape(2, 3, 4)
HEADERS = [
    embedded(DATA, 'd1=0.004 o1=0.1 label1="Two way" title="n1=7"'),
    b'sfspike\t/a/b:\tme@here\n\n\tn1=4\n\tn2=6\n\tesize=4\n\tdata_format="xdr_float"\n\tin="./binary"\n',
    b'n1=4 n2=3 esize=0 in="stdin"\n\n' + END_OF_HEADER + b"1 2.5 -3e2 4\n5 6 7 8\n9 10 11 12\n",
    'n1=4 n2=3 d2=1e1 data_format=native_double in="binary"\r\n'.encode("utf-16"),
]
KEYS = "n1 n2 n3 n9 n10 n0 d1 o1 d2 esize data_format in label1".split()  # noqa: SIM905
KEYS += [f"seisdict_{key}" for key in ("version", "kind", "arrays", "array1", "array2", "crc32")]
VALUES = [
    *"0 1 -1 2 7 1e9 4.5 nan inf 1e999 2147483648 1_0 \u0663 \u00b2 \u0085 \u2028".split(" "),  # noqa: SIM905
    *("", '"', '""', "'", "=", ",", "\0", "\x0c", "\x0c\x0c\x04", "\r", "\n", "\ufeff", "\udcff", "%s"),
    *("9" * 18, "9" * 5000, "0" * 5000 + "1", "a/" * 3000, '"a b"' * 500),
    *("stdin", "stdout", ".", "binary", "binary/x", "case.rsf", "loop", "absent"),
    *("ascii_float", "ascii_int", "xdr_short", "native_long", "uchar", "native_complex", "_"),
    *("orthogonal", "clustered", "separable", "redundant", "seislet", "slope"),
]
LENGTHS = [0, 1, 2, 3, 4, 12, 24, 10**6, 10**12 - 1]
NUMBERS = [0, -1, 1e-45, 1e-20, 1e5, -1e6, 1e20, 3e38, np.inf, np.nan]


def mutated(content, rng):
    for _ in range(rng.randint(1, 4)):
        end = content.find(END_OF_HEADER) % (len(content) + 1)
        at = rng.randint(0, end if rng.random() < 0.8 else len(content))
        value = rng.choice(VALUES).encode(errors="surrogateescape")
        pair = b" " + rng.choice(KEYS).encode() + b"=" + value + b"\n"
        content = rng.choice(
            [
                content[:end] + pair + content[end:],
                content[:end] + pair + content[end:],
                content[:at] + value + content[at:],
                content[:at] + rng.randbytes(1) + content[at + 1 :],
                content[:at] + content[at + rng.randint(1, 20) :],
                content[:at] + content[rng.randint(0, at) :],
                content[:at],
            ]
        )
    return content


def forged(name, rng):
    """A dictionary whose layout or numbers are wrong, under a checksum that is right."""
    good = released.saved(name)
    arrays = [
        [key, list(each.shape), each.ravel()] for key, each in {"atoms": good.atoms, **good.arrays}.items()
    ]
    for _ in range(rng.randint(1, 3)):
        entry = rng.choice(arrays)
        _, shape, values = entry
        match rng.randrange(7):
            case 0 if shape:
                shape[rng.randrange(len(shape))] = rng.choice(LENGTHS)
            case 1:
                entry[1] = rng.choices(LENGTHS[: rng.choice([2, 6, 9])], k=rng.choice([0, 1, 2, 3, 4, 70]))
            case 2:
                rng.shuffle(shape)
            case 3:
                entry[0] = rng.choice([*(each[0] for each in arrays), "imaginary2", "other"])
            case 4:
                values[rng.randrange(values.size) :: rng.choice([1, 7, 999])] = rng.choice(NUMBERS)
            case 5:
                with np.errstate(all="ignore"):
                    values *= np.float32(rng.choice(NUMBERS))
            case 6 if len(arrays) > 1:
                arrays.pop(rng.randrange(len(arrays)))
    layout = [f"{key}:{','.join(map(str, shape[::-1]))}" for key, shape, _ in arrays]
    numbers = np.concatenate([np.resize(values, min(math.prod(shape), 10**5)) for _, shape, values in arrays])
    keys = [f'seisdict_array{number}="{entry}"' for number, entry in enumerate(layout, 1)]
    keys += [f"seisdict_version=1 seisdict_kind={good.kind} seisdict_arrays={len(layout)}"]
    keys += [f"seisdict_crc32={_checksum(good.kind, layout, numbers)}"]
    return embedded(np.append(0, numbers).reshape(-1, 1, 1), " ".join(keys))


def try_header(rng):
    """What is read has the header's shape, and a result that inherits the header can be read again."""
    Path("case.rsf").write_bytes(mutated(rng.choice(HEADERS), rng))
    samples, header = read_rsf("case.rsf")
    assert samples.shape == header.shape
    with RsfInput("case.rsf") as file:
        file.volume().read(np.s_[:1,])
    write_rsf("again.rsf", samples, like=header, placement=EMBEDDED)
    try:
        again = read_rsf("again.rsf")[0]
    except SeisdictError as error:
        raise AssertionError(error) from None
    assert (again.shape, again.tobytes()) == (samples.shape, samples.tobytes())
    header.axis(1), header.axis(2)


def try_dictionary(rng):
    """What opens gives finite samples."""
    name = rng.choice(released.NAMES)
    saved = (released.FOLDER / f"{name}.rsf").read_bytes()
    Path("case.rsf").write_bytes(mutated(saved, rng) if rng.random() < 0.3 else forged(name, rng))
    result = released.run(name, released.NOISY[:12, :24], dict=load_dictionary("case.rsf"))
    assert np.isfinite(result.data).all()


TARGETS = {"header": try_header, "par": try_par, "dictionary": try_dictionary, "segy": try_segy}


def passes(target, seed):
    """Whether case `seed` is accepted, in the working folder. Any outcome but a refusal is raised."""
    if not Path("binary").exists():
        Path("binary").write_bytes(DATA.tobytes())
        Path("loop").symlink_to("loop")
    with warnings.catch_warnings(), suppress(SeisdictError):
        warnings.simplefilter("ignore")
        warnings.simplefilter("error", RuntimeWarning)
        TARGETS[target](random.Random(seed))
        return True
    return False


def main(target, seconds):
    def too_slow(*_):
        raise RuntimeError("more than 30 s of CPU")

    resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
    signal.signal(signal.SIGPROF, too_slow)
    logging.disable()
    seen, accepted = set(), 0
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        end = time.monotonic() + seconds
        for seed in itertools.takewhile(lambda _: time.monotonic() < end, itertools.count()):
            signal.setitimer(signal.ITIMER_PROF, 30)
            try:
                accepted += passes(target, seed)
            except Exception as error:
                place = [each for each in traceback.extract_tb(error.__traceback__) if "seisdict" in each[0]]
                finding = f"{place[-1:]} {re.sub('[0-9]+', 'N', repr(error))[:80]}"
                if finding not in seen:
                    print(f"seed {seed}: {finding}", flush=True)
                seen.add(finding)
    print(f"{seed + 1} cases, {accepted} accepted, {len(seen)} findings, {time.process_time():.0f} s of CPU")
    return bool(seen)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], float(sys.argv[2])))
