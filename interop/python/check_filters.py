"""hdf5plugin, PyTables and python-blosc2 write through Blosc2 and ZFP, with seeded settings.

Each dataset in /packed has a twin in /plain: what was written, or the bytes that hdf5plugin reads from it.
"""

import itertools
import statistics
import sys
import time

import blosc2
import h5py
import hdf5plugin
import numpy as np
import tables


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def shapes(rng, rank, size):
    side = max(2, round(size ** (1 / rank)))
    shape = tuple(int(n) for n in rng.integers(side // 2 + 1, 2 * side, rank))
    return shape, tuple(int(rng.integers(n // 3 + 1, n + 1)) for n in shape)


def content(rng, dtype, shape):
    """Content of kinds that lead to stored, uniform, repeated and well compressed blocks."""
    dtype, n = np.dtype(dtype), int(np.prod(shape))
    kind = pick(rng, ["wave", "wave", "steps", "noise", "zeros", "constant", "islands", "far"])
    if kind == "noise":
        return rng.integers(1, 256, n * dtype.itemsize, "u1").view(dtype).reshape(shape)
    i = np.arange(n)
    values = {
        "wave": 100 * np.sin(i / 30) + rng.random(n),
        "steps": i // 50 % 120,
        "zeros": 0 * i,
        "constant": 0 * i + 77,
        "islands": (i // 700 % 3 == 0) * rng.integers(0, 100, n),
        "far": np.resize(rng.integers(0, 100, 9000), n),
    }[kind]
    return values.astype("i8" if dtype.kind in "uS" else values.dtype).astype(dtype).reshape(shape)


def by_hdf5plugin(rng, group):
    for cname, filters, rank in itertools.product(["blosclz", "lz4", "lz4hc", "zlib", "zstd"], range(4), [1, 2, 3, 5]):
        dtype = pick(rng, ["u1", "i2", ">i4", "f4", "f8", "i8", "c16", "S3", "S300", [("a", "i4"), ("b", "f8")]])
        shape, chunks = shapes(rng, rank, pick(rng, [40, 20_000, 300_000]) / np.dtype(dtype).itemsize / rank)
        options = dict(hdf5plugin.Blosc2(cname, pick(rng, [0, 1, 3, 5, 7, 9]), filters))
        blocksize = pick(rng, [0, 0, 200 * np.dtype(dtype).itemsize])  # with a part of an element, the plugin spoils the chunk
        options["compression_opts"] = (0, blocksize, *options["compression_opts"][2:])
        name, values = f"{cname} {filters} {rank}", content(rng, dtype, shape)
        group.create_dataset(name, data=values, chunks=chunks, fletcher32=rng.random() < 0.2, **options)
        group.file[f"plain/{name}"] = values  # the plugin fails to read some of its own chunks whose elements exceed 255 bytes


def by_blosc2(rng, group):
    """Frames that are made outside and stored directly have all that the library offers."""
    f, codecs = blosc2.Filter, blosc2.Codec
    pipelines = [[], [(f.SHUFFLE, 2)], [(f.DELTA, 0), (f.BITSHUFFLE, 0)], [(f.TRUNC_PREC, 9), (f.SHUFFLE, 0)], [(f.INT_TRUNC, 20)]]
    pipelines += [[(f.SHUFFLE, 0), (f.BYTEDELTA, 0)], [(f.BYTEDELTA, 3)]]
    for i, (codec, pipeline, rank) in enumerate(itertools.product([codecs.BLOSCLZ, codecs.LZ4, codecs.ZSTD], pipelines, [1, 2, 3])):
        shape, chunks = shapes(rng, rank, pick(rng, [500, 50_000]))
        values = content(rng, pick(rng, ["f4", "f8"]), shape)
        options = {
            "codec": codec,
            "typesize": values.itemsize,
            "filters": [kind for kind, _ in pipeline],
            "filters_meta": [meta for _, meta in pipeline],
            "splitmode": pick(rng, list(blosc2.SplitMode)),
            "use_dict": codec != codecs.BLOSCLZ and rng.random() < 0.5,
            "nthreads": 1,
        }
        blocks = tuple(int(rng.integers(n // 4 + 1, n + 1)) for n in chunks)
        if rank == 1 and rng.random() < 0.5:
            made = blosc2.SChunk(values.nbytes, values, cparams=options | {"blocksize": 4000})
        elif rng.random() < 0.2:
            made = blosc2.full(shape, pick(rng, [0, 1.5, np.nan]), dtype=values.dtype, chunks=chunks, blocks=blocks)
        else:
            made = blosc2.asarray(values, chunks=chunks, blocks=blocks, cparams=options)
        d = group.create_dataset(f"direct {i}", shape, values.dtype, chunks=shape, **hdf5plugin.Blosc2())
        d.id.write_direct_chunk((0,) * rank, made.to_cframe())


def by_pytables(rng, name):
    with tables.open_file(name, "a") as f:
        for cname, shuffle in itertools.product(["blosclz", "lz4", "lz4hc", "zlib", "zstd"], range(3)):
            filters = tables.Filters(int(rng.integers(1, 10)), f"blosc2:{cname}", shuffle=shuffle == 1, bitshuffle=shuffle == 2)
            shape, chunks = shapes(rng, int(rng.integers(1, 4)), pick(rng, [3000, 30_000]))
            values, rows_in_chunk = content(rng, pick(rng, ["i2", "f4", "f8"]), shape), 700
            if cname == "lz4":  # PyTables' own choice is megabytes, which the others take long over
                chunks = rows_in_chunk = None
            f.create_carray("/packed", f"array_{cname}_{shuffle}", obj=values, filters=filters, chunkshape=chunks)
            f.create_earray("/packed", f"log_{cname}_{shuffle}", obj=values, filters=filters, chunkshape=chunks).append(values[:3])
            rows = content(rng, [("id", "i4"), ("charge", "f8"), ("name", pick(rng, ["S5", "S300"]))], (2500,))
            f.create_table("/packed", f"table_{cname}_{shuffle}", rows, filters=filters, chunkshape=rows_in_chunk).append(rows)


def by_zfp(rng, group):
    for dtype, rank, mode, turn in itertools.product(["f4", "f8", "i4", "i8"], [1, 2, 3, 4], range(5), range(2)):
        shape, chunks = shapes(rng, rank, 1500)
        values = content(rng, dtype, shape)
        if dtype[0] == "f":  # from subnormal to nearly the largest
            with np.errstate(all="ignore"):
                values = values * np.array(pick(rng, [1, 1, 1e-42, 1e-32, 1e35] if dtype == "f4" else [1, 1, 1e-320, 1e-295, 1e305]), dtype)
            values = values if mode == 4 else np.nan_to_num(values)
        least, block = int(rng.integers(13, 400)), 4**rank
        options = [
            {"rate": rng.uniform(16 / block, pick(rng, [8, 64]))},
            {"precision": int(rng.integers(1, 65))},
            {"accuracy": 10 ** rng.uniform(-12, 3)},
            {"minbits": least, "maxbits": least + int(rng.integers(20 * block)), "maxprec": int(rng.integers(1, 65)), "minexp": -9 * turn},
            {"reversible": True},
        ][mode]
        chunks = tuple(max(n, 2) for n in chunks)
        if rng.random() < 0.3:  # the filter leaves out axes of length one
            values, chunks = np.stack([values, values], 1), (chunks[0], 1, *chunks[1:])
        group.create_dataset(f"zfp {dtype} {rank} {mode} {turn}", data=values, chunks=chunks, **hdf5plugin.Zfp(**options))


def stored_bytes(d):
    values = np.empty(d.size * d.id.get_type().get_size(), "u1")
    d.id.read(h5py.h5s.ALL, h5py.h5s.ALL, values, d.id.get_type())
    return values


def make(name, seed):
    rng = np.random.default_rng(int(seed))
    with h5py.File(name, "w") as f:
        group = f.create_group("packed")
        for write in by_hdf5plugin, by_blosc2, by_zfp:
            write(rng, group)
    by_pytables(rng, name)
    with h5py.File(name, "a") as f:
        for key in f["packed"].keys() - f["plain"].keys():
            d = f["packed"][key]
            twin = h5py.h5d.create(f["plain"].id, key.encode(), d.id.get_type(), h5py.h5s.create_simple(d.shape))
            twin.write(h5py.h5s.ALL, h5py.h5s.ALL, stored_bytes(d), d.id.get_type())


def chunks_of(d):
    corners = [d.id.get_chunk_info(i).chunk_offset for i in range(d.id.get_num_chunks())]
    return {corner: d.id.read_direct_chunk(corner) for corner in corners}


def copied(original, copy):
    """A copy has the same filters and chunks."""
    with h5py.File(original) as f, h5py.File(copy) as g:
        for key, d in f["packed"].items():
            assert d._filters == g["packed"][key]._filters and chunks_of(d) == chunks_of(g["packed"][key]), key


def cube(name, setting):
    """Writes 67 MB of a smooth field with noise, and prints the seconds of processor time in which h5py reads it."""
    z, y, x = np.ogrid[:256, :256, :256]
    values = (280 + 20 * np.sin(x / 40) * np.cos(y / 25) + z / 9 + np.random.default_rng(1).normal(0, 0.05, (256,) * 3)).astype("f4")
    options = {
        "blosclz": hdf5plugin.Blosc2(),
        "lz4": hdf5plugin.Blosc2("lz4"),
        "zstd": hdf5plugin.Blosc2("zstd"),
        "lz4-bitshuffle": hdf5plugin.Blosc2("lz4", filters=2),
        "zfp-rate": hdf5plugin.Zfp(rate=8),
        "zfp-accuracy": hdf5plugin.Zfp(accuracy=0.01),
        "zfp-reversible": hdf5plugin.Zfp(reversible=True),
    }[setting]
    with h5py.File(name, "w") as f:
        f.create_dataset("cube", data=values, chunks=(64, 64, 64), **options)
    times = []
    for _ in range(5):
        start = time.process_time()
        with h5py.File(name) as f:
            f["cube"][()]
        times.append(time.process_time() - start)
    print(statistics.median(times))


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
