"""Madagascar users' own workflows, each on a private copy of the real installation."""

import re
import sys

import numpy as np
import pytest
from processes import QUICK, WITHOUT_SWIG, copy_of_madagascar, embedded, listing, refusal, run, seisdict
from seisdict import load_dictionary
from seisdict.files.rsf.reading import read_rsf
from seisdict.methods.catalogue import METHODS, PROGRAMS
from seisdict.programs.filters import command_for
from seisdict.programs.manual import parameters_of

pytestmark = pytest.mark.madagascar

FAST = " ".join(QUICK)
NOISY = "sfsigmoid n1=40 n2=24 | sfnoise seed=1 var=1e-6"


class Site:
    """A copy of Madagascar, and a folder to work in."""

    def __init__(self, parent):
        self.root, self.folder = parent / "root", parent / "work"
        self.env = copy_of_madagascar(self.root)
        self.package = next(self.root.rglob("rsf/prog.py")).parent
        self.folder.mkdir()

    def shell(self, command, **env):
        done = run(["bash", "-o", "pipefail", "-ec", command], self.folder, env=self.env | env)
        assert done.returncode == 0, done.stderr
        return re.sub(".\b", "", done.stdout.decode(errors="replace"))

    def scons(self, flows, *arguments):
        (self.folder / "SConstruct").write_text(f"from rsf.proj import *\n{flows}\nEnd()\n")
        command = [sys.executable, "-m", "SCons", "-Q", *arguments]
        return run(command, self.folder, env=self.env | {"OMP_NUM_THREADS": "2"})

    def install(self, *arguments):
        return seisdict(self.folder, "install", "compile=n", *arguments, env=self.env)

    def samples(self, name):
        return read_rsf(self.folder / f"{name}.rsf")[0]


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


def test_in_a_pipe_between_native_programs(site):
    site.shell(f"{NOISY} | sfddtf dictout=d.rsf | sfgrey > a.vpl; sfcp d.rsf e.rsf; sfgrey < e.rsf > e.vpl")
    assert min((site.folder / name).stat().st_size for name in ("a.vpl", "e.vpl")) > 500
    first, copy = (load_dictionary(site.folder / name) for name in ("d.rsf", "e.rsf"))
    assert np.array_equal(first.atoms, copy.atoms)


def test_every_way_of_moving_samples_gives_the_same_files(site):
    site.shell(
        f"""{NOISY} | sfdd form=xdr > in.rsf; echo 'label1="Two way" o1=1234567.875' >> in.rsf; mkdir data"""
    )
    ways = {
        "own": (command_for("ddtf"), "builtin"),
        "usual": (command_for("ddtf"), "m8r"),
        "pure": (main_after(WITHOUT_SWIG), "m8r"),
    }
    for name, (command, io) in ways.items():
        arguments = [*QUICK, f"io={io}", f"residual={name}-r.rsf", "datapath=data/", "note=a=b", "verb=y"]
        done = run([*command, *arguments], site.folder, "in.rsf", f"{name}.rsf", site.env)
        assert ("written through m8r" in done.stderr) == (io == "m8r"), done.stderr
        assert site.shell(f"sfget parform=n label1 < {name}.rsf") == "Two way\n"
        assert "zero" not in site.shell(f"sfin {name}.rsf {name}-r.rsf")
    files = listing(site.folder / "data")
    assert len(files) == 6
    assert files["own.rsf@"] == files["usual.rsf@"] == files["pure.rsf@"] != files["pure-r.rsf@"]
    assert len({path.stat().st_mode for path in (site.folder / "data").iterdir()}) == 1


def main_after(prelude):
    return [sys.executable, "-c", f"import sys\n{prelude}\nfrom seisdict.Mddtf import main; sys.exit(main())"]


@pytest.mark.parametrize("prelude", ["", WITHOUT_SWIG], ids=["usual", "pure"])
def test_what_is_too_large_to_hold_moves_through_m8r_too(site, prelude):
    piped = embedded(np.random.default_rng(0).standard_normal((20, 30, 200)))
    (site.folder / "in.rsf").write_bytes(piped)
    words = [*QUICK, "patch=4", "step=4", "memsize=1", "verb=y"]
    run([*command_for("ddtf"), *words, "io=builtin"], site.folder, "in.rsf", "own.rsf", site.env)
    for source, target in (("in.rsf", "out.rsf"), (piped, None)):
        done = run([*main_after(prelude), *words], site.folder, source, target, site.env)
        assert re.search("(?s)on disk.*read through m8r.*written through m8r", done.stderr), done.stderr
        if target is None:
            (site.folder / "out.rsf").write_bytes(done.stdout)
        assert site.samples("out").tobytes() == site.samples("own").tobytes()


def test_a_c_module_built_for_numpy_1_fails_in_silence(site):
    """Such a module begins by asking NumPy for its old interface, and NumPy answers with a page."""
    prelude = """
class AsIfBuiltForNumpy1:
    def find_spec(name, *_):
        if name == "c_m8r":
            from numpy.core._multiarray_umath import _ARRAY_API
sys.meta_path.insert(0, AsIfBuiltForNumpy1)
"""
    site.shell(f"{NOISY} > in.rsf")
    bare = run([sys.executable, "-c", f"import sys{prelude}import m8r"], site.folder, env=site.env)
    assert "NumPy 1" in bare.stderr
    done = run([*main_after(prelude), *QUICK], site.folder, "in.rsf", "out.rsf", site.env)
    assert (done.returncode, done.stderr) == (0, "")


def test_flow_needs_nothing_but_pip_install(site):
    done = site.scons(f"Flow('noisy', None, '{NOISY}')\nFlow('sub/clean', 'noisy', 'sfddtf {FAST}')")
    assert done.returncode == 0, done.stderr
    assert site.shell("sfget parform=n n1 n2 < sub/clean.rsf; sfattr < sub/clean.rsf").startswith("40\n24\n")


def test_installed_programs_are_known_to_flow_and_sfdoc(site):
    assert site.install().returncode == 0
    for name, method in PROGRAMS.items():
        page = site.shell(f"sfdoc {name}")
        assert all(f" {key}=" in page for key in parameters_of(method))
    assert all(method.program in site.shell("sfdoc -k denoise") for method in METHODS.values())

    flows = (
        f"Flow('noisy', None, '{NOISY}')\nFlow('clean d', 'noisy', 'ddtf {FAST} dictout=${{TARGETS[1]}} %s')"
    )
    done = site.scons(flows % "verb=n", "CHECKPAR=y")
    assert done.returncode == 0, done.stderr
    assert f"{site.root}/bin/sfddtf" in done.stdout.decode()
    assert site.samples("clean").std() < site.samples("noisy").std()
    assert 'No parameter "sigam"' in site.scons(flows % "sigam=1", "CHECKPAR=y").stderr


def test_split_and_sfomp_equal_one_run(site):
    assert site.install().returncode == 0
    flows = f"""
Flow('noisy', None, 'sigmoid n1=40 n2=24 | spray axis=3 n=2 | noise seed=1 var=1e-6')
Flow('mask', 'noisy', 'window n1=1 squeeze=n | noise rep=y seed=2 | mask min=-0.5')
fill = 'ddtf {FAST} cycles=1 ndim=2 verb=y mask=${{SOURCES[1]}}'
Flow('whole', 'noisy mask', fill)
Flow('split', 'noisy mask', fill, split=[3, 2])
Flow('omp', 'noisy mask', fill, split=[3, 'omp'])
"""
    done = site.scons(flows, "-j2")
    assert done.returncode == 0, done.stderr
    assert np.array_equal(site.samples("split"), site.samples("whole"))
    assert np.array_equal(site.samples("omp"), site.samples("whole"))
    if "sfomp" in done.stdout.decode():  # else Madagascar was built without OpenMP
        assert done.stderr.count("sigma=") == 1 + 2 + 2, "the dry run of sfomp must not compute"


def test_install_is_repeatable_and_can_be_undone(site):
    site.install("undo=y")  # the copy may come from a Madagascar where it was installed
    before = listing(site.root)
    site.install()
    once = listing(site.root)
    assert len(once) == len(before) + len(PROGRAMS) + 1
    assert (site.install().returncode, listing(site.root)) == (0, once)
    assert (site.install("undo=y").returncode, listing(site.root)) == (0, before)


def test_a_damaged_documentation_module_does_not_break_m8r(site):
    site.install()
    (site.package / "sfseisdict.py").write_text("syntax error'")
    assert site.shell("python -c 'import m8r; print(m8r.Par.__name__)'") == "Par\n"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("sfmain.py", "raise ImportError('broken')", "do not load"),
        ("sfseisdict.py", "import rsf.doc", "own build"),
        ("../../../../bin/sfotdl", "#!/bin/sh", "another program"),
    ],
)
def test_a_failed_install_changes_nothing(site, name, content, cause):
    (site.package / name).write_text(content)
    before = listing(site.root)
    assert cause in refusal(site.install())
    assert listing(site.root) == before


def test_install_refuses_a_wrong_or_mistyped_root(site):
    assert "no installed Madagascar" in refusal(site.install(f"rsfroot={site.folder}"))
    assert "the nearest is rsfroot=" in refusal(site.install(f"root={site.folder}"))


@pytest.mark.parametrize("name", PROGRAMS)
def test_sfdoc_finds_every_parameter_in_a_main(site, name):
    """This scan is how Madagascar's own build documents a program."""
    script = """
import io, sys, rsf.doc
text = io.StringIO()
rsf.doc.getprog(sys.argv[1], text, "python")
exec(text.getvalue())
(program,) = rsf.doc.progs.values()
print(program.desc, *program.pars, sep="\\n")
"""
    done = run([sys.executable, "-c", script, command_for(name)[-1]], site.folder, env=site.env)
    summary, *keys = done.stdout.decode().splitlines()
    assert summary == PROGRAMS[name].summary + "."
    assert keys == [key for key in parameters_of(PROGRAMS[name]) if not key.startswith("--")]
