"""Compiles an LLVM module in memory, with llvmlite."""

from __future__ import annotations

from functools import cache
from typing import Any

import llvmlite.binding as llvm


@cache
def _target() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_triple(llvm.get_process_triple())


class NativeCode:
    """The addresses of its functions are valid while it lives."""

    def __init__(self, text: str, optimize: bool) -> None:
        # Passes over the module gain nothing measurable: the functions are short, and bound by memory.
        machine = _target().create_target_machine(opt=int(optimize), jit=True)
        # A context of its own, because LLVM never frees what a module adds to the global one.
        self._context = llvm.create_context()
        module = llvm.parse_assembly(text, self._context)
        module.triple = machine.triple
        module.verify()  # LLVM would crash on a malformed module
        self._engine = llvm.create_mcjit_compiler(module, machine)
        self._engine.finalize_object()

    def address(self, function: str) -> int:
        return self._engine.get_function_address(function)

    def __del__(self) -> None:
        # The engine owns the module, which must go before its context.
        if engine := getattr(self, "_engine", None):
            engine.close()
