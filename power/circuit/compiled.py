"""The numba decorators of this package's kernels."""

from pathlib import Path

from sunform.kernels import Kernels

_KERNELS = Kernels(Path(__file__).parent, {"contract"})
inlined, compiled = _KERNELS.helper, _KERNELS.kernel
