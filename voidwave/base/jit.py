"""The decorators that compile kernels, with a disk cache that cannot go stale.

Numba checks only the file that defines a cached function, so it misses an edit to a callee or a
constant in another file. Here each module's cache folder is named for a digest of its source and
of every project module that it imports, directly or not. Kernel modules must therefore import
project code as `from voidwave.package.module import name`.

Numba also numbers the files in a folder in order of arrival, so unlike machines that share one
could load each other's code. Each processor and each compiler therefore has a folder of its own.
"""

import contextlib
import functools
import hashlib
import logging
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite
import numba
from llvmlite import binding
from numba.core import event
from numba.core.caching import CompileResultCacheImpl, FunctionCache, UserProvidedCacheLocator
from numba.core.runtime import rtsys

from voidwave.base.cache import cache_directory
from voidwave.base.compiler import Dispatcher, PiecePipeline, WholePipeline
from voidwave.base.linking import by_address, callees_of, load_callees

Function = TypeVar("Function", bound=Callable[..., Any])

# One row of a structured array. Numba reads its fields as attributes, which no checker can type.
Record = Any

# Without reference counting, passing a tuple of arrays costs nothing. The price is that a kernel
# cannot allocate: its caller hands it every array.
_OPTIONS: dict[str, Any] = {
    "nopython": True,
    "forceinline": False,
    "error_model": "numpy",
    "fastmath": {"contract", "arcp", "nsz"},
    "no_cfunc_wrapper": True,
    "nogil": True,
    "_nrt": False,
}

_IMPORT = re.compile(rb"^from (voidwave[\w.]*) import", re.MULTILINE)
# The settings of Numba that change the code it makes.
_SETTINGS = ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "BOUNDSCHECK", "DISABLE_INTEL_SVML")


@functools.cache
def target_name() -> str:
    """Return a name for the processor and the compiler, which together fix the machine code."""
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system
        features = ""
    processor = binding.get_host_cpu_name()
    about = [binding.get_process_triple(), processor, features, llvmlite.__version__]
    about += [str(sys.implementation.cache_tag)]
    about += [repr(getattr(numba.config, setting, None)) for setting in _SETTINGS]
    digest = hashlib.sha256("\n".join(about).encode()).hexdigest()[:12]
    return f"{processor}-numba{numba.__version__}-{digest}"


@functools.cache
def source_digest(module: str) -> str:
    """Return a digest of a loaded module's source and of the project modules it imports."""
    source = Path(str(sys.modules[module].__file__)).read_bytes()
    digest = hashlib.sha256(source)
    for name in _IMPORT.findall(source):
        digest.update(source_digest(name.decode()).encode())
    return digest.hexdigest()[:20]


def kernel_folder(module: str) -> Path:
    """Return where the kernels of a loaded module are cached."""
    return cache_directory() / "kernels" / target_name() / source_digest(module)


class DigestLocator(UserProvidedCacheLocator):  # type: ignore[misc]
    """Files a kernel by its source alone, so that every install of one version shares it."""

    def __init__(self, py_func: Callable[..., Any], py_file: str) -> None:
        self._py_file, self._lineno = py_file, py_func.__code__.co_firstlineno
        self._digest = source_digest(py_func.__module__)
        self._cache_path = str(kernel_folder(py_func.__module__))

    def get_source_stamp(self) -> str:
        return self._digest

    @classmethod
    def from_function(cls, py_func: Callable[..., Any], py_file: str) -> "DigestLocator":
        return cls(py_func, py_file)


class _Entry(CompileResultCacheImpl):  # type: ignore[misc]
    """A cached kernel, with the callees that it needs."""

    def reduce(self, compiled: Any) -> Any:
        return callees_of(compiled.library), super().reduce(compiled)

    def rebuild(self, context: Any, payload: Any) -> Any:
        load_callees(payload[0])
        return super().rebuild(context, payload[1])


class _KernelCache(FunctionCache):  # type: ignore[misc]
    """Loads a kernel without first importing the whole compiler, which takes half a second."""

    _impl_class = _Entry

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        try:
            compiled = self._load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with contextlib.suppress(OSError):
                self.flush()
            return None
        # Two processes that save different signatures at once can choose the same file for them.
        arguments = numba.core.sigutils.normalize_signature(signature)[0]
        return compiled if compiled and compiled.signature.args == tuple(arguments) else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # Numba lets the error of a full or read-only disk through; it costs only the next start.
        with contextlib.suppress(OSError):
            super().save_overload(signature, compiled)


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Says once why the program has gone quiet."""

    given = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__
        if not self.given and module.startswith("voidwave.solver."):
            self.given = True
            logging.getLogger("voidwave").info(
                "Compiling the solver. This takes under a minute and happens once."
            )

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    """Return the dispatcher that makes machine code of a kernel, and caches it."""
    config: Any = numba.config
    users_locators = config.CACHE_LOCATOR_CLASSES
    config.CACHE_LOCATOR_CLASSES = f"{__name__}.{DigestLocator.__name__}"
    try:
        compiled = Dispatcher(function, {}, _OPTIONS | options, pipeline_class=WholePipeline)
        compiled._cache = _KernelCache(function)
        return compiled
    finally:
        config.CACHE_LOCATOR_CLASSES = users_locators


def copy_into_callers(called: Any, function: Callable[..., Any], inline: bool) -> None:
    """Make a kernel that calls `called` take in a copy of `function`."""
    options = _OPTIONS | {"forceinline": inline, "no_cpython_wrapper": True}
    # The type holds only a weak reference.
    called.piece = Dispatcher(function, {}, options, pipeline_class=PiecePipeline)
    called._numba_type_ = numba.types.Dispatcher(called.piece)


def _for_python(function: Callable[..., Any]) -> Any:
    """Return a kernel as Python calls it. No machine code is made for that until it does."""
    dispatcher = _compile(function)

    @functools.wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        return dispatcher(*arguments, **named)

    vars(call).update(dispatcher=dispatcher, py_func=function)
    return call


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing and raises nothing."""
    copy_into_callers(called := _for_python(function), function, inline=False)
    return cast(Function, called)


def inlined(function: Function) -> Function:
    """Compile a small kernel that is merged into each of its compiled callers."""
    copy_into_callers(called := _for_python(function), function, inline=True)
    return cast(Function, called)


def separate(function: Function) -> Function:
    """Compile a large kernel once, for its callers to share. Use it above the level of a cell."""
    called = _for_python(function)
    identity = f"{function.__module__}.{function.__name__} {source_digest(function.__module__)}"
    called._numba_type_ = by_address(called.dispatcher, identity)
    return cast(Function, called)


def c_function(function: Callable[..., Any], signature: Any) -> tuple[Any, int]:
    """Compile a kernel now. Return it, and the address at which it can be called while it lives."""
    compiled: Any = _compile(function, no_cfunc_wrapper=False)
    compiled.compile(signature)
    result = compiled.overloads[signature.args]
    return compiled, result.library.get_pointer_to_function(result.fndesc.llvm_cfunc_wrapper_name)
