"""Build the kernels: every module whose first line is a Cython directive comment."""

import os
import runpy
import shutil
from enum import EnumMeta
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# The wheel has one top-level name, so parsers/ is installed inside buchi.
PACKAGE_OF_FOLDER = {"buchi": "buchi", "parsers": "buchi.parsers"}
HEADERS = [str(path) for path in Path("buchi/kernel").glob("*.h")]
LAYOUT = Path("buchi/promela/program/layout.py")
# The kernels assert their invariants only in a checking build, which BUCHI_CHECKING=1 asks for.
MACROS = [] if os.environ.get("BUCHI_CHECKING") else [("CYTHON_WITHOUT_ASSERTIONS", None)]
# A step of a Promela model, or an edge of a large automaton, passes through many small functions. Their code for errors
# keeps gcc from inlining them.
HOT_PATHS = ("buchi/promela/explore", "buchi/promela/bitstate", "parsers/hoa/piece.py")
INLINING = ["--param=max-inline-insns-single=2000", "--param=inline-unit-growth=400", "-fno-tree-vectorize"]
DIRECTIVES = {
    "language_level": 3,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
}


def dotted_name(path: Path) -> str:
    return ".".join([PACKAGE_OF_FOLDER[path.parts[0]], *path.with_suffix("").parts[1:]])


def sources(pattern: str) -> list[Path]:
    return sorted(path for folder in PACKAGE_OF_FOLDER for path in Path(folder).rglob(pattern))


def is_kernel(path: Path) -> bool:
    return path.exists() and path.read_bytes().startswith(b"# cython:")


def remove_former_kernels() -> None:
    """Python would import the old binary of a module that has since become plain Python."""
    for binary in sources("*.so"):
        if not is_kernel(binary.with_name(binary.name.partition(".")[0] + ".py")):
            binary.unlink()


def kernels() -> list[Extension]:
    return [
        Extension(
            dotted_name(path),
            [str(path)],
            include_dirs=["buchi/kernel"],
            depends=HEADERS,
            define_macros=MACROS,
            extra_compile_args=[
                "-O2",
                "-g0",
                "-w",  # the C is Cython's, so its warnings are of no use to whoever installs this
                *INLINING * any(map(path.is_relative_to, HOT_PATHS)),
                *os.environ.get("BUCHI_CFLAGS", "").split(),
            ],
        )
        for path in sources("*.py")
        if is_kernel(path)
    ]


def layout_declarations() -> str:
    """The constants of a Promela state for the kernels; `Kind.SEND` becomes KIND_SEND."""
    constants = {}
    for name, value in runpy.run_path(str(LAYOUT)).items():
        if isinstance(value, EnumMeta):
            constants |= {f"{name.upper()}_{member}": int(number) for member, number in value.__members__.items()}
        elif isinstance(value, int):
            constants[name] = value
    return "cdef enum:\n" + "".join(f"    {name} = {value}\n" for name, value in constants.items())


def stage_declarations() -> str:
    """Cython finds `buchi.parsers` by its path, so copy the .pxd files of parsers/ to such a path."""
    root = Path("build/pxd")
    for declaration in Path("parsers").rglob("*.pxd"):
        copy = root / "buchi" / declaration
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(declaration, copy)
    layout, text = root / LAYOUT.with_suffix(".pxd"), layout_declarations()
    if not layout.exists() or layout.read_text() != text:  # a new date would rebuild all that uses it
        layout.parent.mkdir(parents=True, exist_ok=True)
        layout.write_text(text)
    return str(root)


class BuildKernels(build_ext):
    """Translate and compile on all cores, or on BUCHI_JOBS; in a checkout, only the kernels whose source changed."""

    def run(self) -> None:
        from Cython.Build import cythonize

        if self.inplace:
            remove_former_kernels()
        declared, self.parallel = self.extensions, int(os.environ.get("BUCHI_JOBS") or os.cpu_count() or 1)
        translated = cythonize(
            declared,
            build_dir="build/c",
            include_path=[".", stage_declarations()],
            compiler_directives=DIRECTIVES,
            nthreads=self.parallel if self.parallel > 1 else 0,
        )
        for extension, result in zip(declared, translated, strict=True):
            extension.sources = result.sources
        self.extensions = [extension for extension in declared if not self.is_current(extension)]
        super().run()
        self.extensions = declared

    def is_current(self, extension: Extension) -> bool:
        built = Path(self.get_ext_fullpath(extension.name))
        newest = max(os.path.getmtime(source) for source in [*extension.sources, *HEADERS])
        return bool(self.inplace) and built.exists() and built.stat().st_mtime >= newest


if __name__ == "__main__":
    setup(
        packages=[dotted_name(path.parent) for path in sources("__init__.py")],
        package_dir={package: folder for folder, package in PACKAGE_OF_FOLDER.items()},
        package_data={"": ["py.typed", "*.pxd", "*.h", "*.lark", "*.html", "*.css", "*.js"]},
        include_package_data=False,
        ext_modules=kernels(),
        cmdclass={"build_ext": BuildKernels},
    )
