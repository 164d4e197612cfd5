"""Writes chunks.jsonl: small chunks of the filters that are only read, each with the CRC of what hdf5plugin reads."""

import io
import json
import pathlib
import zlib
from collections.abc import Iterator
from typing import Any

import blosc2
import h5py
import hdf5plugin
import numpy as np

Case = tuple[str, np.ndarray, Any, bytes | None]  # the last is a frame to store in place of the filter's own


def wave(dtype: str, *shape: int) -> np.ndarray:
    return (1000 * np.sin(np.arange(np.prod(shape)) / 9)).astype(dtype).reshape(shape)


def blosc2_cases() -> Iterator[Case]:
    steps, plain, kinds = np.arange(603, dtype="i4") // 7 + 0x5500, hdf5plugin.Blosc2(), blosc2.Filter
    for own in plain, hdf5plugin.Blosc2("lz4", 5, 2), hdf5plugin.Blosc2("zlib", 5, 3), hdf5plugin.Blosc2("zstd", 5, 0):
        yield f"{own.cname} {own.filters}", steps, own, None
    yield "stored", steps[:20], hdf5plugin.Blosc2(clevel=0), None
    yield "zeros", 0 * steps, plain, None
    cube = steps[:315].reshape(5, 7, 9)
    yield "padded", cube, plain, blosc2.asarray(cube, chunks=(4, 7, 5), blocks=(3, 4, 4)).to_cframe()
    yield "one value", cube, plain, blosc2.full(cube.shape, 77, dtype="i4").to_cframe()
    nans = blosc2.SChunk(chunksize=80, cparams={"typesize": 8})
    nans.fill_special(10, blosc2.SpecialValue.NAN)
    yield "nans", np.zeros(10), plain, nans.to_cframe()
    for filters in [kinds.DELTA, kinds.SHUFFLE], [kinds.SHUFFLE, kinds.BYTEDELTA]:
        options = {"typesize": 4, "blocksize": 1000, "filters": filters, "filters_meta": [0, 0]}
        yield "+".join(f.name.lower() for f in filters), steps, plain, blosc2.SChunk(steps.nbytes, steps, cparams=options).to_cframe()
    long = np.arange(6000, dtype="i4") % 97
    for codec in blosc2.Codec.LZ4, blosc2.Codec.ZSTD:
        options = {"typesize": 4, "blocksize": 2000, "codec": codec, "use_dict": True}
        yield f"{codec.name.lower()} dictionary", long, plain, blosc2.SChunk(long.nbytes, long, cparams=options).to_cframe()


def zfp_cases() -> Iterator[Case]:
    zfp = hdf5plugin.Zfp
    yield "rate", wave("f4", 30), zfp(rate=9), None
    yield "precision", wave("f8", 6, 7), zfp(precision=20), None
    yield "accuracy", wave("f4", 5, 3, 6), zfp(accuracy=0.5), None
    yield "expert", wave("f8", 2, 5, 3, 4), zfp(minbits=300, maxbits=900, maxprec=30, minexp=-3), None
    yield "integers", wave("i4", 6, 7), zfp(precision=29), None
    yield "reversible integers", wave("i8", 3, 4, 5), zfp(reversible=True), None
    yield "reversible", np.array([0, 0, 0, 0, 1, 2, 3, 4, -1e30, np.nan, 1e-40, -np.inf, 0.1], "f4"), zfp(reversible=True), None


with pathlib.Path(__file__).with_name("chunks.jsonl").open("w") as out:
    for name, values, compression, frame in *blosc2_cases(), *zfp_cases():
        memory, origin = io.BytesIO(), (0,) * values.ndim
        with h5py.File(memory, "w") as f:
            d = f.create_dataset("d", values.shape, values.dtype, None if frame else values, chunks=values.shape, **compression)
            if frame:
                d.id.write_direct_chunk(origin, frame)
        with h5py.File(memory) as f:
            filter_id, _, params, _ = f["d"].id.get_create_plist().get_filter(0)
            mask, stored = f["d"].id.read_direct_chunk(origin)
            assert mask == 0
            sample = {"name": name, "id": filter_id, "params": params, "stored": stored.hex()}
            print(json.dumps(sample | {"crc": zlib.crc32(f["d"][()].tobytes()), "size": values.nbytes}), file=out)
