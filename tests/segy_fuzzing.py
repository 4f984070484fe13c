"""The SEG-Y and Seismic Unix target of fuzzing.py: from-segy, and then to-segy of what it wrote."""

from pathlib import Path

import numpy as np
from segy_files import BINARY_WORDS, TEXT, TRACE_WORDS, segy, stored, trace_records, wavelets
from seisdict import SeisdictError
from seisdict.files.rsf.reading import read_rsf
from seisdict.files.rsf.writing import write_rsf
from seisdict.programs.segy import from_segy_main, to_segy_main

ROW, COLUMN = (each.ravel() for each in np.indices((3, 5)))
TRACES = wavelets(ROW.size, 20)
WIDTH = 240 + 4 * 20
GEOMETRIES = [
    {"iline": 100 + ROW, "xline": 300 + COLUMN, "cdpx": 25 * COLUMN, "cdpy": 25 * ROW},
    {"fldr": 1 + ROW, "tracf": 1 + COLUMN, "sx": 50 * ROW, "gx": 50 * (ROW + COLUMN), "offset": 50 * COLUMN},
    {"fldr": 1 + ROW, "tracf": 1 + COLUMN, "sx": 7, "sy": 50 * ROW, "gx": 50 * COLUMN, "gy": 9},
    {"cdp": 7 + ROW, "offset": 10 + 20 * COLUMN + ROW},
]
NUMBERS = [0, 0, 1, 1, 2, 3, -1, -2, 5, 6, 7, 10, -100, 20, 25, 100, 130, 255, 3600, 32767, -32768, 65535]
NUMBERS += [10**6, 2**31 - 1, -(2**31), 2**63 - 1]
FLOATS = [0, -1, 62.5, 1e-30, 1e30, np.inf, np.nan]
ARGUMENTS = [
    *[[]] * 4,
    ["coords=places.rsf"],
    ["coords=places.rsf"],
    ["coords=places.rsf", "keys=mx,my,offset,azimuth"],
    ["keys=mx,hx", "bin=25,50"],
    ["keys=offset,rank:cdp"],
    ["velocity=0:3000,1:4000"],
    ["format=ibm"],
]


def damaged(rng):
    endian, words, start = (
        rng.choice(["big", "little"]),
        rng.choice(GEOMETRIES),
        rng.choice([0, 3600, 3600, 6800]),
    )
    how = {"format": rng.choice([1, 5]), "revision": rng.randrange(3), "between": TEXT * (start > 3600)}
    content = bytearray(segy(TRACES, words, endian, **how) if start else trace_records(TRACES, words, endian))

    def put(header, word):
        byte, kind = word
        value = np.array([rng.choice(FLOATS if kind[0] == "f" else NUMBERS)]).astype(kind)
        content[header + byte - 1 : header + byte - 1 + int(kind[1])] = stored(value, kind, endian).tobytes()

    for _ in range(rng.randint(1, 5)):
        at, trace = rng.randint(0, len(content)), start + WIDTH * rng.choice([0, rng.randrange(ROW.size)])
        word = rng.choice(list(TRACE_WORDS.values()))
        match rng.randrange(12):
            case 0 | 1 | 2 if start:
                put(0, rng.choice(list(BINARY_WORDS.values())))
            case 3 | 4 | 5:
                put(trace, word)
            case 6 | 7:
                state = rng.getstate()
                for each in range(ROW.size):
                    if state[1][0] % 3:  # the same value in every header
                        rng.setstate(state)
                    put(start + WIDTH * each, word)
            case 8:
                content[trace : trace + 240] = rng.choice([bytes(240), rng.randbytes(240)])
            case 9:
                content[at : at + 40] = rng.randbytes(40)
            case 10:
                content[trace : trace + WIDTH * rng.randint(1, 14)] = b""
            case 11:
                content[at:] = rng.choice([b"", TEXT, content[at:] + bytes(7), content[at + 1 :]])
    return bytes(content)


def try_segy(rng):
    """What from-segy accepts has a finite axis 1, and to-segy gives back a file that reads alike."""
    name, arguments = rng.choice(["case.sgy", "case.su"]), rng.choice(ARGUMENTS)
    Path(name).write_bytes(damaged(rng))
    from_segy_main([name, "case.rsf", "out=stdout", "datapath=./", *arguments])
    samples, header = read_rsf("case.rsf")
    assert np.isfinite(header.axis(1).o)
    assert 0 < header.axis(1).d < np.inf
    if "coords=places.rsf" in arguments:
        assert np.isfinite(read_rsf("places.rsf")[0]).all()
        return _write_regular(header, rng)
    try:
        to_segy_main(["case.rsf", "back"])
        placing = [each for each in arguments if each != "format=ibm"]  # the label is right by now
        from_segy_main(["back", "again.rsf", "out=stdout", "datapath=./", *placing])
    except SeisdictError as error:
        raise AssertionError(error) from None
    assert read_rsf("again.rsf")[0].tobytes() == samples.tobytes()
    write_rsf("result.rsf", np.ones_like(samples), like=header)
    return to_segy_main(["result.rsf", rng.choice(["filled.sgy", "filled.su"])])


def _write_regular(header, rng):
    grid = dict(word.split("=") for word in Path("case.par").read_text().split()[1:])
    shape = [min(int(n), 3) for key, n in grid.items() if key[0] == "n"]
    keys = {key: float(value) for key, value in grid.items() if key[0] != "n"}
    write_rsf("result.rsf", np.ones((*shape[::-1], header.shape[-1]), "f4"), like=header, label2="", **keys)
    to_segy_main(["result.rsf", rng.choice(["regular.sgy", "regular.su"])])
