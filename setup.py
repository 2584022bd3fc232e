"""Build the Cython kernels. THRESHOLDUR_BOUNDSCHECK=1 turns bounds checks on, and
THRESHOLDUR_WINDOWS_LANES=1 builds the portable ones as Windows does."""

import os
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = Path("thresholdur/_ext")
CHECKED = os.environ.get("THRESHOLDUR_BOUNDSCHECK") == "1"
GCC_LIKE = sys.platform != "win32"
X86 = sysconfig.get_platform().endswith("x86_64") and "arm64" not in os.environ.get("ARCHFLAGS", "")
# Visual C++ has no vector types like GCC's, so its lanes are a class around SSE2.
WRAPPED = (
    sysconfig.get_platform() == "win-amd64" or os.environ.get("THRESHOLDUR_WINDOWS_LANES") == "1"
)

# One source, three builds; thresholdur._ext.builds picks the widest that the processor runs.
LANES = {"portable": "2" if GCC_LIKE or WRAPPED else "1", "avx2": "4", "avx512": "8"}
VECTOR_FLAGS = {"avx2": ["-mavx2", "-mfma"], "avx512": ["-mavx512f", "-mavx512dq", "-mfma"]}
FLAGS = ["-O3", "-g0", "-fno-math-errno"] if GCC_LIKE else []
if sys.platform == "linux" and "clang" not in os.environ.get("CC", ""):
    # Lets GCC unroll the sweep's small triangular loops completely.
    FLAGS += ["--param=max-completely-peeled-insns=2000"]

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=[KERNELS.as_posix()],
        depends=[header.as_posix() for header in KERNELS.glob("*.h")],
        define_macros=[("LANES", LANES.get(source.stem, "1"))],
        language="c++" if WRAPPED and source.stem == "portable" else "c",
        extra_compile_args=FLAGS + VECTOR_FLAGS.get(source.stem, []),
    )
    for source in sorted(KERNELS.rglob("*.pyx"))
    if source.stem not in VECTOR_FLAGS or (GCC_LIKE and X86)
]

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/checked" if CHECKED else "build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
