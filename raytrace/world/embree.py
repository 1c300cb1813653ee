"""The Embree library that embreex ships, called from compiled kernels.

embreex's own Python call takes arrays of rays. Calling its library one ray at a time instead lets a
kernel decide from each answer whether the next ray is needed, and no array of rays ever exists.
"""

from __future__ import annotations

import ctypes
import functools
import importlib.metadata
import weakref
from typing import Any

import numpy as np
from embreex import rtcore_scene
from llvmlite import binding, ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from sunform.raytrace.compiled import Vector, helper, inlined

# From Embree 4's rtcore_common.h, rtcore_buffer.h and rtcore_scene.h.
_TRIANGLES, _INDEX_BUFFER, _VERTEX_BUFFER = 0, 0, 1
_UINT3, _FLOAT3 = 0x5003, 0x9003
_ROBUST = 4  # no ray slips through a shared edge; one aimed exactly at a shared corner still may, rarely
_FAR, _MASK, _U, _V, _PRIMITIVE, _GEOMETRY, _INSTANCE = 8, 9, 15, 16, 17, 18, 19  # words of RTCRayHit
PACKET = 8  # rays in an RTCRay8, which has the same words as one ray, each so many times
_COHERENT, _ARGUMENT_WORDS = 1 << 16, 8  # of RTCOccludedArguments
_RAY_WORDS = 12 * PACKET


def _load() -> ctypes.CDLL:
    # Linux and macOS find a symbol through the module that links to it; Windows needs the DLL itself.
    shipped = importlib.metadata.files("embreex") or []
    dlls = [str(file.locate()) for file in shipped if "embree4" in file.name and file.suffix == ".dll"]
    library = ctypes.CDLL(dlls[0] if dlls else rtcore_scene.__file__)
    pointer, number, size = ctypes.c_void_p, ctypes.c_uint, ctypes.c_size_t
    signatures: dict[str, list[Any]] = {
        "rtcNewDevice": [pointer, ctypes.c_char_p],
        "rtcGetDeviceError": [number, pointer],
        "rtcNewScene": [pointer, pointer],
        "rtcSetSceneFlags": [None, pointer, number],
        "rtcNewGeometry": [pointer, pointer, number],
        "rtcSetNewGeometryBuffer": [pointer, pointer, number, number, number, size, size],
        "rtcCommitGeometry": [None, pointer],
        "rtcAttachGeometry": [number, pointer, pointer],
        "rtcReleaseGeometry": [None, pointer],
        "rtcCommitScene": [None, pointer],
        "rtcReleaseScene": [None, pointer],
    }
    for name, (result, *arguments) in signatures.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    for name in ("rtcIntersect1", "rtcOccluded1", "rtcOccluded8"):
        binding.add_symbol(name, ctypes.cast(getattr(library, name), pointer).value)
    return library


_library = _load()
_ray_query = types.void(types.intp, types.CPointer(types.float32), types.intp)
_intersect = types.ExternalFunction("rtcIntersect1", _ray_query)
_occluded = types.ExternalFunction("rtcOccluded1", _ray_query)
_integers = types.CPointer(types.int32)
_occluded_packet = types.ExternalFunction("rtcOccluded8", types.void(_integers, types.intp, _integers, _integers))


@functools.cache
def _device() -> int:
    # One building thread: the tree, and so the winner of a tie at an edge, is then always the same.
    return _library.rtcNewDevice(b"threads=1")


class Tree:
    """Embree's search tree over some triangles. It is freed with this object."""

    def __init__(self, vertices: np.ndarray, faces: np.ndarray) -> None:
        device = _device()
        self.handle: int = _library.rtcNewScene(device)
        weakref.finalize(self, _library.rtcReleaseScene, self.handle).atexit = False
        _library.rtcSetSceneFlags(self.handle, _ROBUST)
        geometry = _library.rtcNewGeometry(device, _TRIANGLES)
        buffers = ((_VERTEX_BUFFER, _FLOAT3, vertices, np.float32), (_INDEX_BUFFER, _UINT3, faces, np.uint32))
        for kind, layout, values, dtype in buffers:
            packed = np.ascontiguousarray(values, dtype)
            address = _library.rtcSetNewGeometryBuffer(geometry, kind, 0, layout, 12, len(packed))
            if not address:
                raise MemoryError(f"Embree has no room for {len(faces):,} triangles")
            ctypes.memmove(address, packed.ctypes.data, packed.nbytes)
        _library.rtcCommitGeometry(geometry)
        _library.rtcAttachGeometry(self.handle, geometry)
        _library.rtcReleaseGeometry(geometry)
        _library.rtcCommitScene(self.handle)
        if code := _library.rtcGetDeviceError(device):
            raise MemoryError(f"Embree could not index {len(faces):,} triangles (its error {code})")


@intrinsic
def _ray_on_stack(typing_context: Any) -> Any:
    """Aligned room for an RTCRayHit or an RTCRay8, as a pointer to its floats and a pointer to its integers."""
    both = types.Tuple((types.CPointer(types.float32), types.CPointer(types.int32)))

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        memory = cgutils.alloca_once(builder, ir.ArrayType(ir.FloatType(), _RAY_WORDS))
        memory.align = 32
        return context.make_tuple(
            builder, both, [builder.bitcast(memory, context.get_value_type(view)) for view in both]
        )

    return both(), generate


@inlined
def _aim(floats: Any, integers: Any, start: Vector, direction: Vector, reach: float) -> None:
    floats[0], floats[1], floats[2], floats[3] = start[0], start[1], start[2], 0.0
    floats[4], floats[5], floats[6], floats[7] = direction[0], direction[1], direction[2], 0.0
    floats[_FAR] = reach
    integers[_MASK], integers[_MASK + 1], integers[_MASK + 2] = -1, 0, 0
    integers[_PRIMITIVE], integers[_GEOMETRY], integers[_INSTANCE] = -1, -1, -1


@inlined
def query(tree: int, start: Vector, direction: Vector, reach: float, any_hit: bool) -> tuple[int, float, float, float]:
    """The nearest triangle within reach (−1 for none), its distance, and the barycentric u and v.

    With `any_hit` the search stops at the first triangle found, and only the sign of the first value counts.
    """
    floats, integers = _ray_on_stack()  # type: ignore[call-arg, var-annotated]
    _aim(floats, integers, start, direction, reach)
    if any_hit:
        _occluded(tree, floats, 0)
        return (0 if floats[_FAR] < 0 else -1), reach, 0.0, 0.0
    _intersect(tree, floats, 0)
    if integers[_GEOMETRY] < 0:
        return -1, reach, 0.0, 0.0
    return (
        np.int64(integers[_PRIMITIVE]),
        np.float64(floats[_FAR]),
        np.float64(floats[_U]),
        np.float64(floats[_V]),
    )


@helper
def unblocked(tree: int, starts: np.ndarray, directions: np.ndarray, wanted: int) -> int:
    """Of the rays from (PACKET, 3) points, each with its bit in `wanted`, those that meet nothing.

    `directions` has a row for each, or one for all.
    """
    floats, integers = _ray_on_stack()  # type: ignore[call-arg, var-annotated]
    valid, arguments = _ray_on_stack()[1], _ray_on_stack()[1]
    for word in range(_ARGUMENT_WORDS):
        arguments[word] = 0
    parallel = len(directions) == 1
    arguments[0], arguments[1] = _COHERENT if parallel else 0, -1
    for ray in range(PACKET):
        for axis in range(3):
            floats[axis * PACKET + ray] = starts[ray, axis]
            floats[(4 + axis) * PACKET + ray] = directions[0 if parallel else ray, axis]
        floats[3 * PACKET + ray], floats[7 * PACKET + ray], floats[_FAR * PACKET + ray] = 0.0, 0.0, np.inf
        for word in range(_MASK, _MASK + 3):
            integers[word * PACKET + ray] = -1 if word == _MASK else 0
        valid[ray] = -(wanted >> ray & 1)
    _occluded_packet(valid, tree, integers, arguments)
    for ray in range(PACKET):
        wanted &= ~(1 << ray) if floats[_FAR * PACKET + ray] < 0 else -1
    return wanted
