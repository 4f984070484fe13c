import pytest
from seisdict import SeisdictError
from seisdict.options.common import Options
from seisdict.options.seisletdsd import SeisletDsdOptions
from seisdict.programs.arguments import CommandLine


def options(*arguments):
    line = CommandLine(arguments)
    taken = line.take(Options)
    line.warn_of_unknown()
    return taken


@pytest.mark.parametrize(
    ("argument", "expected"),
    [
        ("sigma=1e-20", 1e-20),
        ("sigma=0", 0.0),
        ('sigma="0.1"', 0.1),
        ("seed=1e2", 100),
        ("seed=12345678901234567891", 12345678901234567891),
        ("denoise=Y", True),
        ("denoise=true", True),
        ("denoise=0", False),
        ("patch=16,8", (16, 8)),
        ("patch=2x8,3", (8, 8, 3)),
        ("patch=3*8", (8, 8, 8)),
    ],
)
def test_values(argument, expected):
    assert getattr(options(argument), argument.partition("=")[0]) == expected


@pytest.mark.parametrize(
    "argument",
    [
        *(
            "seed=abc",
            "seed=3.7",
            "seed=-1",
            "sigma=nan",
            "sigma=1,5",
            "sigma=",
            "sigma=a=b",
            "denoise=maybe",
        ),
        *("patch=8x8x8", "patch=8,,8", "patch=0", "patch=0x8", "patch=2.5", "preset=Best", "par=absent"),
    ],
)
def test_bad_values_are_refused_by_name(argument):
    with pytest.raises(SeisdictError, match=argument.partition("=")[0] + "="):
        options(argument)


def test_a_list_that_looks_like_a_shape_gets_a_warning(caplog):
    assert set(options("patch=16x8").patch) == {8}
    assert "write 16,8" in caplog.text


def test_unknown_key_gets_the_nearest_name(caplog):
    assert options("sigam=3").sigma is None
    assert caplog.messages == ["sigam= is not a parameter and is ignored; the nearest is sigma="]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_par_file_is_read_in_place(tmp_path, caplog, encoding):
    (tmp_path / "p").write_text(
        'sigma=2 seed=3\r\n===== for others:\r\nrect1=5 strenght=2\r\npreset="fast"', encoding
    )
    taken = options("sigma=1", f"par={tmp_path}/p", "seed=4")
    assert (taken.sigma, taken.seed, taken.preset) == (2, 4, "fast")
    assert caplog.messages == ["strenght= is not a parameter and is ignored; the nearest is strength="]


def test_spaces_around_the_sign_are_never_ignored(tmp_path):
    (tmp_path / "p").write_text("seed=1 sigma = 2\n")
    for arguments in (["sigma", "=", "2"], ["sigma=", "2"], [f"par={tmp_path}/p"]):
        with pytest.raises(SeisdictError, match="space"):
            options(*arguments)


def test_a_hash_starts_no_comment_as_in_madagascar_and_the_user_is_told(tmp_path, caplog):
    (tmp_path / "p").write_text(
        '# where sigma = the noise\nseed=1 # was seed=2\n# strength=3\ntitle="a # b" ndim=2\n'
    )
    taken = options(f"par={tmp_path}/p", "strength=4")
    assert (taken.seed, taken.strength, taken.ndim) == (2, 4, 2)
    assert caplog.messages == ["seed=2 counts although a # stands before it, as in all Madagascar programs"]


@pytest.mark.parametrize(("word", "accuracy", "keys"), [("order=2", 2, None), ("order=cdp", None, "cdp")])
def test_order_is_the_seislets_own_or_a_header_key(word, accuracy, keys):
    options, sorting = CommandLine([word]).take_with_sorting(SeisletDsdOptions)
    assert (options.order, sorting.order) == (accuracy, keys)
