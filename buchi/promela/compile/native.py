"""Compiles an LLVM module in memory, with llvmlite."""

from __future__ import annotations

import ctypes
import mmap
import re
from functools import cache
from typing import Any

import llvmlite.binding as llvm

# A read-only mapping of LLVM's library in which no page differs from the file.
_CLEAN_MAPPING = re.compile(rb"(?m)^(\w+)-(\w+) r-[-x]p .*/libllvmlite\.so\n(?:[A-Z].*\n)*?Anonymous: +(\d+) kB")


@cache
def _target() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_triple(llvm.get_process_triple())


@cache
def _library_spans() -> list[tuple[int, int]]:
    try:
        with open("/proc/self/smaps", "rb") as file:
            found = _CLEAN_MAPPING.findall(file.read())
    except OSError:
        return []
    return [(int(start, 16), int(end, 16) - int(start, 16)) for start, end, altered in found if altered == b"0"]


def give_back_pages() -> None:
    """LLVM's own code would hold 60 MB, as much as two million states, through a search that has no use for it.

    Linux maps the pages again from the file when they are next needed.
    """
    for start, size in _library_spans():
        ctypes.CDLL(None).madvise(ctypes.c_void_p(start), ctypes.c_size_t(size), mmap.MADV_DONTNEED)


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
