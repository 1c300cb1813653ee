"""How numba compiles the inner loops of the tracer and of the circuit solver."""

from sunform.kernels.decorators import Kernels, loading_time
from sunform.kernels.references import by_reference

__all__ = ["Kernels", "by_reference", "loading_time"]
