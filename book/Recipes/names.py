"""Files are named `method` or `method_case`; the method gives the title in figures and tables."""

TITLES = {
    "clean": "Original",
    "noisy": "Noisy",
    "gappy": "Missing traces",
    "coarse": "Decimated",
    "cut": "Cut at the firing times",
    "fine": "Slope-DL",
    "fourier": "Fourier",
    "wavelet": "db5 wavelet",
    "curvelet": "Curvelet",
    "bm4d": "BM4D",
    "mssa": "MSSA",
    "fxdecon": "f-x deconvolution",
    "ddtf": "DDTF",
    "montecarlo": "MC-DDTF",
    "random": "RD-DDTF",
    "regular": "RG-DDTF",
    "full": "FP-DDTF",
    "seislet": "Seislet",
    "dsd": "DSD",
    "ksvd": "K-SVD",
    "orthogonal": "Orthogonal DL",
    "tensor": "Tensor DL",
    "cosines": "Unlearned cosines",
    "default": "seisdict default",
}


def method_of(name: str) -> str:
    return name.partition("_")[0]


def title_of(name: str) -> str:
    """Also for a difference, written `noisy-ddtf`."""
    return " − ".join(TITLES[method_of(part)] for part in name.split("-"))
