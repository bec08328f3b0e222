"""A cached kernel is reused, but never once anything that it calls has changed."""

import ast
import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

MODULES = {
    "probe_constant": "FACTOR = 2.0\n",
    "probe_callee": """
import pytest
from voidwave.base.jit import inlined, separate
from voidwave.probe_constant import FACTOR

@inlined
def scaled(value):
    return FACTOR * value

@separate
def callee(value):
    return scaled(value) + 1.0
""",
    "probe_caller": """
from voidwave.base.jit import kernel
from voidwave.probe_callee import callee

@kernel
def caller(value):
    return callee(value)
""",
}
SCRIPT = """
import voidwave
voidwave.__path__.append(".")
from voidwave.probe_caller import caller
print(caller(10.0), "cached" if caller.dispatcher.stats.cache_hits else "compiled")
"""


@pytest.mark.slow
def test_an_edited_callee_or_constant_or_a_truncated_cache_recompiles(tmp_path):
    def call():
        environment = os.environ | {"VOIDWAVE_CACHE": str(tmp_path / "cache")}
        arguments = [sys.executable, "-B", "-c", SCRIPT]
        return subprocess.check_output(arguments, cwd=tmp_path, env=environment, text=True).strip()

    def edit(name, old, new):
        """Keep the size and the time stamp, which are all that a simpler cache would look at."""
        path = tmp_path / f"{name}.py"
        before = path.stat()
        path.write_text(path.read_text().replace(old, new))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    for name, source in MODULES.items():
        (tmp_path / f"{name}.py").write_text(source)
    assert call() == "21.0 compiled"
    assert call() == "21.0 cached"
    edit("probe_callee", "1.0", "5.0")
    assert call() == "25.0 compiled"
    edit("probe_constant", "2.0", "3.0")
    assert call() == "35.0 compiled"
    for ending in ("nbc", "nbi"):
        for path in tmp_path.rglob(f"*.{ending}"):
            path.write_bytes(path.read_bytes()[:40])
        assert call() == "35.0 compiled"
    assert call() == "35.0 cached"


@pytest.mark.slow
def test_unlike_processors_and_compilers_never_share_a_folder(tmp_path):
    """Two that start together would both number their file 1, and each index would name it."""
    for name, source in MODULES.items():
        (tmp_path / f"{name}.py").write_text(source)
    newer = "import numba; numba.__version__ += '.post1'\n"
    folders = set()
    for prelude, settings in (("", {}), ("", {"NUMBA_CPU_NAME": "generic"}), (newer, {})):
        environment = os.environ | settings | {"VOIDWAVE_CACHE": str(tmp_path / "cache")}
        before = set(tmp_path.rglob("*.nbc"))
        subprocess.check_output(
            [sys.executable, "-c", prelude + SCRIPT], cwd=tmp_path, env=environment
        )
        own = {path.parent for path in set(tmp_path.rglob("*.nbc")) - before}
        assert own
        assert not own & folders
        folders |= own


def test_kernel_modules_import_project_code_only_in_the_form_that_the_digest_follows():
    trees = {}
    for layer in ("base", "models", "solver"):
        package = import_module(f"voidwave.{layer}")
        root = Path(package.__file__).parent
        for path in root.rglob("*.py"):
            name = ".".join([package.__name__, *path.relative_to(root).with_suffix("").parts])
            trees[name] = ast.parse(path.read_text("utf-8"))
    hidden, kernel_modules = [], 0
    for name, tree in trees.items():
        imports = [node for node in tree.body if isinstance(node, ast.Import | ast.ImportFrom)]
        if not any(getattr(node, "module", "") == "voidwave.base.jit" for node in imports):
            continue
        kernel_modules += 1
        for node in imports:
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            whole_modules = {prefix + alias.name for alias in node.names} & set(trees)
            if whole_modules or getattr(node, "level", 0):
                hidden.append(f"{name}: {ast.unparse(node)}")
    assert kernel_modules > 10
    assert hidden == []
