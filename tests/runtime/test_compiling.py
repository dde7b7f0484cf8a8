"""Waiting for the compiler: when it happens, who is told, and what may go wrong."""

import ast
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from numba.misc import appdirs
from numpy.testing import assert_array_equal

import asymclust as ac
from asymclust._runtime import SMALL, allowance
from asymclust._runtime._first_fit import user_cache
from tests import methods, naive, shapes
from tests.runtime.scripts import run

KERNEL_FILES = sorted(
    file for file in Path(ac.__file__).parent.rglob("*.py") if b"\n@kernel" in file.read_bytes()
)
#: Compiles one small kernel.
FIT = """
import asymclust as ac
X = [[0, 1, 7], [2, 0, 3], [6, 4, 0]]
print(ac.ReciprocalClustering(algorithm="graph").fit(X).distances_)
"""


@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_fits_without_the_compiler_are_exact_and_equal_the_others(shape):
    a = shapes.make(shape, SMALL + 7, seed=2)
    forms = [shapes.with_junk_diagonal(a), shapes.as_sparse(a), np.asfortranarray(a)]
    for k, hops in enumerate([(1, 1), (2, 2), (1, 3), (5, 5), (999, 999)]):
        X = forms[k % 3]
        parameters = {"t": hops[0], "t_prime": hops[1], "min_cluster_size": 3, "assign_noise": True}
        compiled = ac.IntermediateClustering(**parameters).fit(X)
        with allowance(np.inf):
            fitted = ac.IntermediateClustering(**parameters).fit(X)
        methods.assert_same_fit(fitted, compiled)
        assert fitted.score() == compiled.score()
        if hops == (1, 3):
            assert_array_equal(fitted.ultrametric_, naive.intermediate(a, *hops))


def test_the_first_fits_need_no_compiler_and_a_long_run_gets_one(tmp_path):
    code = """
        import sys
        import numpy as np
        import asymclust as ac
        from asymclust._runtime import plain_or_compiled

        ac.SemiReciprocalClustering().fit(np.random.default_rng(0).random((1000, 1000)))
        print("numba" in sys.modules, [plain_or_compiled(True, False, 1000, 0.4) for _ in range(3)])
    """
    assert run(code, NUMBA_CACHE_DIR=str(tmp_path)) == "False [True, True, False]"


def test_a_damaged_cache_is_replaced(tmp_path):
    loaded = (
        "from asymclust._solvers._prim import _grow; print(len(_grow.compiled.stats.cache_hits))"
    )
    run(FIT, NUMBA_CACHE_DIR=str(tmp_path))
    for pattern, kept in [("*.nbi", 0), ("*.nbc", 200)]:
        [file] = tmp_path.rglob(pattern)
        file.write_bytes(file.read_bytes()[:kept])
        assert run(FIT + loaded, NUMBA_CACHE_DIR=str(tmp_path)) == "[2. 4.]\n0"
    assert run(FIT + loaded, NUMBA_CACHE_DIR=str(tmp_path)) == "[2. 4.]\n1"


@pytest.mark.skipif(sys.platform == "win32", reason="no limit on the size of files")
def test_a_full_disk_stops_no_fit_and_a_notebook_is_told_of_the_wait(tmp_path):
    full = """
import resource, sys
resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
sys.modules["ipykernel"], sys.stderr = sys, sys.stdout
"""
    notice, result = run(full + FIT, NUMBA_CACHE_DIR=str(tmp_path)).splitlines()
    assert "compiling" in notice
    assert result == "[2. 4.]"
    assert not list(tmp_path.rglob("*.nbc"))


@pytest.mark.skipif(sys.platform == "win32", reason="no signals")
def test_ctrl_c_inside_the_compiler_is_an_interrupt_and_the_next_call_works(tmp_path):
    code = """
        import os, signal, time
        import numpy as np
        from numba.core.codegen import CPUCodeLibrary
        from asymclust import dioid

        # LLVM calls this hook through ctypes, which swallows exceptions.
        hook, calls = CPUCodeLibrary._object_compiled_hook, []

        def interrupted(module, code):
            if not calls:
                calls.append(os.kill(os.getpid(), signal.SIGINT))
                time.sleep(0.3)
            hook(module, code)

        CPUCodeLibrary._object_compiled_hook = staticmethod(interrupted)
        a = np.ones((2, 400))
        try:
            dioid.product(a, a.T)
        except KeyboardInterrupt:
            print("interrupted", dioid.product(a, a.T).sum())
    """
    assert run(code, NUMBA_CACHE_DIR=str(tmp_path)) == "interrupted 4.0"


@pytest.mark.parametrize("file", KERNEL_FILES, ids=lambda file: file.name)
def test_kernels_freeze_nothing_from_another_file(file):
    body = ast.parse(file.read_text(encoding="utf-8")).body
    functions = {node.name: node for node in body if isinstance(node, ast.FunctionDef)}
    imports = [node for node in body if isinstance(node, ast.ImportFrom)]
    # A named tuple's fields are part of the signature, which the cache does check.
    foreign = {alias.name for node in imports for alias in node.names} - {"Links", "prefetch"}
    pending = [name for name, node in functions.items() if node.decorator_list]
    while pending:
        nodes = [node for line in functions.pop(pending.pop()).body for node in ast.walk(line)]
        used = {node.id for node in nodes if isinstance(node, ast.Name)}
        assert not used & foreign
        pending += used & functions.keys() - set(pending)


def test_an_install_with_nowhere_to_cache(tmp_path):
    # A file in a folder's place stops even the superuser, which permissions do not.
    package = tmp_path / "asymclust"
    shutil.copytree(Path(ac.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    blocked = package / "_solvers" / "__pycache__"
    blocked.touch()
    code = f"""
        import asymclust as ac
        assert ac.__file__.startswith({str(package)!r})
        X = [[0, 1, 7], [2, 0, 3], [6, 4, 0]]
        print(ac.ReciprocalClustering(algorithm="graph").fit(X).distances_)
    """
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked / "x"))
    assert run(code, cwd=tmp_path, **nowhere) == "[2. 4.]"
    assert not list(tmp_path.rglob("*.nbi"))


def test_small_networks_import_nothing_heavy():
    code = """
        import sys
        import asymclust as ac
        from asymclust import datasets, preprocessing
        from tests import methods

        for flows in (datasets.load_us_economy().data, datasets.load_us_flights().data):
            ac.FlowClustering(n_clusters=2).fit(flows)
            preprocessing.ProfileDissimilarity().fit_transform(flows)
            X = preprocessing.FlowDissimilarity().fit_transform(flows)
            ac.ReciprocalClustering(selection="branches", n_clusters=3).fit(X)
            for estimator, _ in methods.admissible():
                estimator.set_params(selection="branches", min_cluster_size=2, assign_noise=True)
                estimator.fit(X).ultrametric_
        print(sorted({"numba", "dask", "matplotlib", "networkx"} & set(sys.modules)))
    """
    assert run(code) == "[]"


@pytest.mark.usefixtures("either_side")
@pytest.mark.parametrize("form", [np.asarray, shapes.as_sparse])
def test_cuts_scores_and_combinations_on_either_side(form):
    a, parts = shapes.make("grades", SMALL + 7), methods.admissible()
    parts, oracles = zip(*[next(parts) for _ in range(3)], strict=True)
    mixed = ac.ConvexCombinationClustering(
        estimators=list(zip("abc", parts, strict=True)),
        theta=[0.5, 0.25, 0.25],
        selection="branches",
    ).fit(form(a))
    assert_array_equal(mixed.ultrametric_, naive.convex([u(a) for u in oracles], [0.5, 0.25, 0.25]))
    assert mixed.score() == pytest.approx(naive.modularity(naive.rank_graph(a), mixed.labels_))


@pytest.mark.parametrize("platform", ["linux", "darwin", "win32"])
def test_the_users_cache_is_where_numba_puts_it(platform, monkeypatch):
    monkeypatch.setattr(appdirs, "system", platform)
    monkeypatch.setattr(appdirs, "_get_win_folder", lambda _: "/local", raising=False)
    monkeypatch.setenv("LOCALAPPDATA", "/local")
    expected = appdirs.AppDirs(appname="numba", appauthor=False).user_cache_dir
    monkeypatch.setattr(sys, "platform", platform)
    assert user_cache() == Path(expected)
