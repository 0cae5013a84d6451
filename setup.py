"""Build the kernels: every module whose first line is a Cython directive comment."""

import os
import shutil
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# The wheel has one top-level name, so parsers/ is installed inside buchi.
PACKAGE_OF_FOLDER = {"buchi": "buchi", "parsers": "buchi.parsers"}
HEADERS = [str(path) for path in Path("buchi/kernel").glob("*.h")]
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


def kernels() -> list[Extension]:
    return [
        Extension(
            dotted_name(path),
            [str(path)],
            include_dirs=["buchi/kernel"],
            depends=HEADERS,
            extra_compile_args=["-O2", "-g0", *os.environ.get("BUCHI_CFLAGS", "").split()],
        )
        for path in sources("*.py")
        if path.read_bytes().startswith(b"# cython:")
    ]


def stage_parser_declarations() -> str:
    """Cython finds `buchi.parsers` by its path, so copy the .pxd files of parsers/ to such a path."""
    root = Path("build/pxd")
    for declaration in Path("parsers").rglob("*.pxd"):
        copy = root / "buchi" / declaration
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(declaration, copy)
    return str(root)


class BuildKernels(build_ext):
    """Translate and compile on all cores; in a checkout, only the kernels whose source changed."""

    def run(self) -> None:
        from Cython.Build import cythonize

        declared, self.parallel = self.extensions, os.cpu_count()
        translated = cythonize(
            declared,
            build_dir="build/c",
            include_path=[".", stage_parser_declarations()],
            compiler_directives=DIRECTIVES,
            nthreads=self.parallel,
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
