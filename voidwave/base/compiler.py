"""Numba's compiler, made to optimise each kernel once.

Numba optimises every function and makes machine code of it, and then does both again in each of its
callers, all the way up. Here a kernel that only other kernels call is a *piece*, which is left as
it was lowered. A *whole* gathers its pieces, and is the only thing that LLVM works on.
"""

import gc
from typing import Any

import numba
from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

# Checkers cannot see what this package exports.
types: Any = numba.types
# The compiler makes millions of objects that live on. Python's collector would look them over
# again and again, unless it waited for so many new ones.
COLLECT_AFTER = 1_000_000


def _defined(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _link_callees(self, module: Any) -> None:
        """Add every function that this one can reach, each of them once."""
        pieces, others, waiting = {}, {}, list(self._linking_libraries)
        while waiting:
            library = waiting.pop()
            if not isinstance(library, _Piece):
                others[library] = library._get_module_for_linking()
            elif library not in pieces:
                pieces[library] = library._final_module
                waiting += library._linking_libraries
        # Numba's own functions are linked only if they are already wanted, so they come last.
        for callee in (*pieces.values(), *others.values()):
            module.link_in(callee, preserve=True)


class _Unloaded:
    """The code generator as a piece shows it: there is no machine code to set anything in."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _Piece(_Library):
    @property
    def codegen(self) -> Any:
        return _Unloaded(self._codegen)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    def _get_module_for_linking(self) -> Any:
        """Serve a caller that Numba compiles in its own way, such as a user's closure."""
        module = self._final_module.clone()
        self._link_callees(module)
        for function in _defined(module):
            if function.linkage == binding.Linkage.external:
                function.linkage = "linkonce_odr"
        return module


class _Whole(_Library):
    def add_ir_module(self, module: Any) -> None:
        # The code that unpacks a call from Python would otherwise hold a second copy.
        for function in _defined(module):
            if not function.linkage:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def finalize(self) -> None:
        module = self._final_module
        own = {function.name for function in _defined(module)}
        self._link_callees(module)
        for function in _defined(module):
            if function.name not in own:
                function.linkage = "internal"
        passes, builder = self._codegen._module_pass_manager()
        passes.run(module, builder)
        module.verify()
        self._finalize_final_module()


class _Pipeline(Compiler):  # type: ignore[misc]
    library_class: type[_Library]

    def compile_extra(self, function: Any) -> Any:
        codegen = self.state.targetctx.codegen()
        self.state.library = self.library_class(codegen, function.__qualname__)
        self.state.library.enable_object_caching()
        usual = gc.get_threshold()
        gc.set_threshold(usual[0] and max(usual[0], COLLECT_AFTER))
        try:
            return super().compile_extra(function)
        finally:
            gc.set_threshold(*usual)


class PiecePipeline(_Pipeline):
    library_class = _Piece


class WholePipeline(_Pipeline):
    library_class = _Whole


class Dispatcher(CPUDispatcher):  # type: ignore[misc]
    """Compiles a callee once for each type of its arguments, and not for each constant too."""

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        plain = {name: types.unliteral(value) for name, value in keywords.items()}
        return super().get_call_template(tuple(map(types.unliteral, arguments)), plain)
