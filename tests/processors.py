"""A stand-in for another processor."""

import os

from numpy._core._multiarray_umath import __cpu_dispatch__, __cpu_features__


def old_processor():
    """An environment in which OpenBLAS, NumPy and glibc use neither AVX nor fused multiplication."""
    return os.environ | {
        "OPENBLAS_CORETYPE": "Nehalem",
        "OPENBLAS_NUM_THREADS": "1",
        "NPY_DISABLE_CPU_FEATURES": " ".join(name for name in __cpu_dispatch__ if __cpu_features__[name]),
        "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4,-AVX",
    }
