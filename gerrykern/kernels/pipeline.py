"""Numba's compiler, less the work that these kernels do not need.

Numba optimises every helper and makes machine code for it, and does both again in each function
that inlines it, up to four deep. Only the kernel's own copy is ever run.

This replaces two private methods of Numba's. One that is renamed is simply no longer replaced,
which costs time. `internals.try_out` finds a change that would break it.
"""

from typing import Any

from numba.core import codegen, compiler, config

# These passes serve what no kernel has: closures, `with`, literal values, whole-array expressions.
_NEEDLESS = (
    *("InlineClosureLikes", "MakeFunctionToJitFunction", "InlineInlinables", "WithLifting"),
    *("FindLiterallyCalls", "LiteralUnroll", "LiteralPropagationSubPipelinePass"),
    *("NopythonRewrites", "DumpParforDiagnostics"),
)
_MOST_OPTIMISING = 2  # LLVM's level 3 takes a quarter longer, and made no loop quicker


class _OwnFunctions:
    """An LLVM module that hides the functions which are only declared, and the glue to Python."""

    def __init__(self, module: Any) -> None:
        own = [f for f in module.functions if not f.is_declaration and "cpython" not in f.name]
        vars(self).update(module=module, functions=own)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.module, name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self.module, name, value)


class _KernelCode(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        super()._optimize_functions(_OwnFunctions(module))

    def _optimize_final_module(self) -> None:
        usual = config.OPT
        config.OPT = min(usual, _MOST_OPTIMISING)
        try:
            super()._optimize_final_module()
        finally:
            config.OPT = usual


class _HelperCode(_KernelCode):
    def _optimize_final_module(self) -> None:
        """Leave the code as it is, and tell LLVM that it is only there to be inlined."""
        for function in self._final_module.functions:
            if not function.is_declaration and b"alwaysinline" in b" ".join(function.attributes):
                function.linkage = "available_externally"


class LeanCompiler(compiler.CompilerBase):
    """The `pipeline_class` of kernels and helpers."""

    def define_pipelines(self) -> list[Any]:
        """The usual passes, less the needless ones."""
        state = self.state
        if state.library is None:
            code = _HelperCode if state.flags.forceinline else _KernelCode
            state.library = code(state.targetctx.codegen(), state.func_id.func_qualname)
            state.library.enable_object_caching()
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(state)
        passes.passes = [each for each in passes.passes if each[0].__name__ not in _NEEDLESS]
        passes.finalize()
        return [passes]
