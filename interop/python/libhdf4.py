"""The calls of the HDF4 library that pyhdf ships but does not wrap, and libaec's szip, which that build lacks."""

import ctypes
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pyhdf._hdfext

LITTLE_ENDIAN = 0x4000
DTYPES = {3: "u1", 4: "S1", 5: "f4", 6: "f8", 20: "i1", 21: "u1", 22: "i2", 23: "u2", 24: "i4", 25: "u4"}
RLE, NBIT, HUFFMAN, DEFLATE, SZIP, JPEG, IMCOMP = 1, 2, 3, 4, 5, 7, 12


class Library:
    """Takes arrays and text as arguments, and raises where a call fails."""

    def __init__(self) -> None:
        self.raw = ctypes.CDLL(pyhdf._hdfext.__file__)  # which leads to the libraries that it loads

    def __getattr__(self, name: str) -> Any:
        def call(*args: Any) -> int:
            result = getattr(self.raw, name)(*map(argument, args))
            if result == -1:
                raise OSError(f"{name} failed")
            return int(result)

        return call


def argument(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.ctypes
    if isinstance(value, str | Path):
        return str(value).encode()
    return int(value) if isinstance(value, np.integer) else value


lib = Library()


def ints(*values: Any) -> np.ndarray:
    return np.array(values, "i4")


def dtype(code: int) -> np.dtype:
    return np.dtype(DTYPES[code & 0xFF])


class ChunkDef(ctypes.Structure):
    """HDF_CHUNK_DEF: 32 lengths, then the words that describe a coder."""

    _fields_ = [("words", ctypes.c_int32 * 44)]


def chunk_def(chunks: Any, *coder: int) -> ChunkDef:
    d = ChunkDef()
    d.words[: len(chunks)] = [int(n) for n in chunks]
    d.words[32 : 32 + len(coder)] = coder
    return d


def szip(data: bytes, size: int, options: int, bits: int, block: int, line: int, encode: bool = False) -> bytes:
    sz = ctypes.CDLL(h5py.defs.__file__)
    out, length = ctypes.create_string_buffer(size), ctypes.c_size_t(size)
    work = sz.SZ_BufftoBuffCompress if encode else sz.SZ_BufftoBuffDecompress
    assert work(out, ctypes.byref(length), data, ctypes.c_size_t(len(data)), ints(options, bits, block, line).ctypes) == 0
    return out.raw[: length.value]


def descriptors(image: bytes) -> Iterator[tuple[int, ...]]:
    """Yields the position, tag, reference number, offset and length of each."""
    at = 4
    while at:
        count, following = struct.unpack_from(">HI", image, at)
        for position in range(at + 6, at + 6 + 12 * count, 12):
            yield position, *struct.unpack_from(">HHii", image, position)
        at = following


def with_szip(original: bytes, rng: np.random.Generator) -> bytes:
    """Returns a file with libaec's szip in place of each deflate stream, since the library has no encoder."""
    image = bytearray(original)
    places = {(tag, ref): (position, image[at : at + n]) for position, tag, ref, at, n in descriptors(original)}

    def pick(choices: list[int]) -> int:
        return int(rng.choice(choices))

    def replace(position: int, content: bytes) -> None:
        struct.pack_into(">ii", image, position + 4, len(image), len(content))
        image.extend(content)

    for (tag, _), (position, header) in places.items():
        if tag & 0x4000 and header[:2] == b"\0\3" and header[13] == DEFLATE and (40, int.from_bytes(header[8:10])) in places:
            stream_position, stream = places[40, int.from_bytes(header[8:10])]
            data, block = zlib.decompress(stream), pick([2, 8, 16, 32])
            size = pick([n for n in (1, 2, 4, 8) if len(data) % n == 0])
            options, line, form = 128 | pick([8, 16]) | pick([4, 32]), block * pick([1, 2, 3, 4]), pick([0, 1, 2, 3, 4, 5])
            packed = data if form == 0 else szip(data, 4 * len(data) + 4096, options, 8 * size, block, line, encode=True)
            if form < 5:  # the last is the form of HDF 4.2r0
                options, packed = options | 0x10000, struct.pack(">Bi", form == 0, len(packed)) + packed
            replace(stream_position, packed)
            replace(position, bytes(header[:12]) + struct.pack(">HiiiBB", 5, len(data) // size, line, options, 8 * size, block))
    return bytes(image)
