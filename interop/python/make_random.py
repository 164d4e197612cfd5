"""Write seeded random files with h5py: make_random.py FOLDER SEED [big]."""

import ctypes
import pathlib
import random
import sys
from typing import Any

import h5py
import hdf5plugin
import numpy as np

HDF5 = ctypes.CDLL(h5py.h5p.__file__)  # for the settings that h5py does not expose
VERSIONS = {"earliest": h5py.h5f.LIBVER_EARLIEST, "v110": h5py.h5f.LIBVER_V110, "latest": h5py.h5f.LIBVER_LATEST}
NUMBERS = [order + code for order in "<>" for code in "i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8".split()]
rng = random.Random()
numbers = np.random.default_rng()


def call(function: str, plist: Any, *args: int) -> None:
    assert getattr(HDF5, function)(ctypes.c_int64(plist.id), *args) >= 0, function


def create_file(path: pathlib.Path, libver: str, shares: bool) -> h5py.File:
    plist, access = h5py.h5p.create(h5py.h5p.FILE_CREATE), h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    access.set_libver_bounds(VERSIONS[libver], h5py.h5f.LIBVER_LATEST)
    plist.set_sizes(*rng.choice([(8, 8), (8, 8), (4, 4), (8, 4), (4, 8)] if libver == "earliest" else [(8, 8), (4, 8)]))
    plist.set_userblock(rng.choice([0, 0, 512, 4096]))
    if rng.random() < 0.3:
        call("H5Pset_istore_k", plist, 3)
        call("H5Pset_sym_k", plist, 2, 2)
    if shares:
        call("H5Pset_shared_mesg_nindexes", plist, 1)
        call("H5Pset_shared_mesg_index", plist, 0, 0x182A, 1)  # every kind of message
    return h5py.File(h5py.h5f.create(bytes(path), fcpl=plist, fapl=access))


def random_dtype(depth: int = 0) -> np.dtype:
    kind = rng.choice(["number"] * 4 + ["?", "c8", ">c16", "S7", "V3", "enum"] + ["compound"] * (depth < 2) + ["array"] * (depth == 1))
    if kind == "number":
        return np.dtype(rng.choice(NUMBERS))
    if kind == "enum":
        return h5py.enum_dtype({"a": 0, "b": 5}, rng.choice(["u1", ">i2"]))
    if kind == "array":
        return np.dtype((rng.choice(NUMBERS), (2, rng.randint(1, 3))))
    if kind == "compound":
        return np.dtype([(f"f{i}", random_dtype(depth + 1)) for i in range(rng.randint(1, 4))], align=rng.random() < 0.5)
    return np.dtype(kind)


def random_values(shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
    values = np.zeros(shape, dtype)
    if dtype.names:
        for name in dtype.names:
            values[name] = random_values(values[name].shape, dtype[name].base)
    elif dtype.kind == "S":
        values[...] = numbers.choice([b"", b"a b ", "größe".encode()], shape)
    elif dtype.kind == "V" or dtype.kind in "iuf" and rng.random() < 0.3:
        values = np.frombuffer(numbers.bytes(values.nbytes), dtype).reshape(shape)
    else:  # runs and small steps, which compress
        values[...] = (np.cumsum(numbers.random(values.size) < rng.choice([0.01, 0.2, 0.9])) % 100).reshape(shape)
    return values


def random_filters(dtype: np.dtype, chunks: tuple[int, ...]) -> dict[str, Any]:
    choices: list[Any] = [{}, {"compression": "gzip"}, {"compression": "lzf"}, hdf5plugin.LZ4(rng.choice([0, 100]))]
    choices += [hdf5plugin.Zstd(), hdf5plugin.BZip2()]
    choices += [hdf5plugin.Blosc(c, rng.randint(1, 9), rng.randint(0, 2)) for c in ("blosclz", "lz4hc", "snappy", "zlib", "zstd")]
    choices += [hdf5plugin.Bitshuffle(rng.choice([0, 16]), cname=c) for c in ("none", "lz4", "zstd")]
    if dtype.kind in "iuf" and not dtype.metadata and np.prod(chunks) >= 32:
        choices += [{"compression": "szip", "compression_opts": (c, n)} for c in ("ec", "nn") for n in (8, 10, 32)]
    if dtype.kind in "iuf" and not dtype.metadata and dtype.name != "float16" and rng.random() < 0.15:
        return {"scaleoffset": 0 if dtype.kind in "iu" else 2}
    return {"shuffle": rng.random() < 0.3, "fletcher32": rng.random() < 0.2, **rng.choice(choices)}


def random_slices(shape: tuple[int, ...]) -> tuple[slice, ...]:
    return tuple(slice(rng.randint(0, n // 2), rng.randint(n // 2, n), rng.choice([1, 1, 2, 7])) for n in shape)


def add_dataset(group: h5py.Group, name: str) -> None:
    dtype, rank = random_dtype(), rng.choice([0, 1, 1, 2, 2, 3])
    shape = tuple(rng.randint(1, [0, 3000, 60, 15][rank] if dtype.kind in "iuf" else 8) for _ in range(rank))
    plist = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    options: dict[str, Any] = {"track_order": rng.random() < 0.3}
    if rank and rng.random() < 0.8:
        chunks = tuple(rng.randint(1 + n // 8, n) for n in shape)
        options |= {"chunks": chunks, "maxshape": tuple(rng.choice([n, n, 2 * n, None]) for n in shape), **random_filters(dtype, chunks)}
        if rng.random() < 0.2:
            plist.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
        if rng.random() < 0.1:
            plist.set_chunk(chunks)
            call("H5Pset_chunk_opts", plist, 2)  # edge chunks are not filtered
    elif np.prod(shape) * dtype.itemsize < 60_000 and rng.random() < 0.3:
        plist.set_layout(h5py.h5d.COMPACT)
    if dtype.kind in "iuf" and rng.random() < 0.4:
        options["fillvalue"] = 5
    dataset, values = group.create_dataset(name, shape, dtype, dcpl=plist, **options), random_values(shape, dtype)
    if "scaleoffset" in options and dtype.kind == "f":
        values = numbers.normal(size=shape).astype(dtype)
    for part in [()] if rank == 0 or rng.random() < 0.6 else [random_slices(shape) for _ in range(rng.randint(0, 2))]:
        dataset[part] = values[part]
    add_attributes(dataset, rng.choice([0, 2, 12]))


def add_attributes(obj: Any, count: int) -> None:
    for i in range(count):
        shape = rng.choice([(), (), (1,), (3,), (2, 2), (0,)])
        other = [h5py.Empty("f4"), "größe" * rng.randint(0, 900), ["a", ""], obj.parent.ref]
        obj.attrs[f"attr {i} µ"] = rng.choice(other) if rng.random() < 0.3 else random_values(shape, random_dtype())


def add_odd_numbers(group: h5py.Group) -> None:
    """Integers of any precision and offset, plain and through the n-bit filter."""
    for i in range(6):
        kind = rng.choice([h5py.h5t.STD_I16LE, h5py.h5t.STD_U32BE, h5py.h5t.STD_I64BE]).copy()
        bits = 8 * kind.get_size()
        kind.set_precision(rng.randint(bits // 2 + 1, bits - 1))
        kind.set_offset(rng.randint(0, bits - kind.get_precision()))
        plist = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
        plist.set_chunk((20,))
        if i % 2:
            plist.set_filter(h5py.h5z.FILTER_NBIT)
        dataset = h5py.Dataset(h5py.h5d.create(group.id, b"bits%d" % i, kind, h5py.h5s.create_simple((50,)), plist))
        dataset[...] = numbers.integers(-120, 120, 50)


def add_virtual(f: h5py.File, stem: str) -> None:
    folder = pathlib.Path(f.filename).parent
    with h5py.File(folder / f"{stem}-source.h5", "w") as other:
        other.create_dataset("x", data=np.arange(600).reshape(20, 30), dtype=">i2", chunks=(3, 7), compression="gzip")
    f["own"] = np.arange(600).reshape(20, 30) / 4
    layout = h5py.VirtualLayout((8, 12, 12), "f8")
    for i in range(7):
        source = h5py.VirtualSource(*rng.choice([(".", "own"), (f"{stem}-source.h5", "x"), ("absent.h5", "x")]), (20, 30))
        a, b, step = rng.randint(0, 4), rng.randint(0, 4), rng.randint(1, 2)
        rows, columns = rng.choice([(4, 6), (6, 4), (2, 12)])  # all but the first change the shape
        layout[i, b : b + 4 * step : step, a : a + 6] = source[a : a + 2 * rows : 2, b : b + columns]
    f.create_virtual_dataset("virtual", layout, fillvalue=-1)

    plist, space, origin = h5py.h5p.create(h5py.h5p.DATASET_CREATE), h5py.h5s.create_simple((9, 9)), f["own"].id.get_space()
    for selected in (space, origin):
        selected.select_hyperslab((rng.randint(0, 2), 0), (2, 4))
        selected.select_hyperslab((5, rng.randint(0, 5)), (3, 3), op=h5py.h5s.SELECT_OR)
    plist.set_virtual(space, b".", b"own", origin)
    h5py.h5d.create(f.id, b"irregular", h5py.h5t.IEEE_F64LE, space, plist)
    external = [(str(folder / f"{stem}-{i}.raw"), 5 * i, 100) for i in range(3)]
    f.create_dataset("external", data=np.arange(70).reshape(7, 10), dtype=">i4", external=external)


def write_mixed(f: h5py.File, stem: str, shares: bool) -> None:
    groups = [f["/"]]
    for i in range(4):
        plist = h5py.h5p.create(h5py.h5p.GROUP_CREATE)
        plist.set_link_creation_order(rng.choice([0, 1, 3]))
        if rng.random() < 0.5 and not shares:  # libhdf5 cannot read the two together
            call("H5Pset_deflate", plist, 6)  # a filtered heap
        groups.append(h5py.Group(h5py.h5g.create(rng.choice(groups).id, b"group%d" % i, gcpl=plist)))
        add_attributes(groups[-1], rng.choice([1, 30]))
    for i in range(60):
        add_dataset(rng.choice(groups), f"data{i}" + "n" * rng.choice([0] * 9 + [5000]))
    add_odd_numbers(groups[1])
    add_virtual(f, stem)
    f["named"] = np.dtype([("a", "i4"), ("text", h5py.string_dtype()), ("list", h5py.vlen_dtype("f4"))])
    f.create_dataset("records", (3,), f["named"])[1] = (1, "µ", np.ones(2, "f4"))
    if f.id.get_create_plist().get_sizes()[0] == 8:  # otherwise libhdf5 writes 8 bytes into elements of 4
        f.create_dataset("refs", data=[g.ref for g in groups], dtype=h5py.ref_dtype)
    groups[2]["back"], groups[3]["soft"] = f["/"], h5py.SoftLink("../x")
    masked = f.create_dataset("masked", data=np.arange(8), chunks=(4,), shuffle=True, compression="gzip")
    masked.id.write_direct_chunk((4,), np.arange(4).tobytes(), filter_mask=3)


def write_big(f: h5py.File) -> None:
    crowd = f.create_group("crowd")
    for i in range(100_000):
        crowd.id.links.create_soft(b"link %d" % i, b"/%d" % i)
    add_attributes(f.create_group("attributes"), 1000)
    for name, maxshape in {"fixed": None, "rows": (None, 1000), "both": (None, None)}.items():
        values = numbers.integers(0, 9999, (200, 1000), "i2")
        f.create_dataset(name, data=values, chunks=(1, 2), maxshape=maxshape, fletcher32=name == "fixed")
    for name, limit in {"sparse_fixed": 700_000, "sparse_growing": None}.items():  # pages that were never written
        sparse = f.create_dataset(name, (700_000,), "i2", chunks=(1,), maxshape=(limit,), fillvalue=-1, compression="gzip")
        sparse[::9973] = 7


def main(folder: str, seed: str, big: bool) -> None:
    global numbers
    for libver in ("earliest", "latest") if big else VERSIONS:
        stem = f"{libver}-{seed}"
        rng.seed(stem)
        numbers = np.random.default_rng(rng.getrandbits(32))
        path, shares = pathlib.Path(folder, f"{stem}.h5"), rng.random() < 0.4
        with h5py.File(path, "w", libver=libver) if big else create_file(path, libver, shares) as f:
            write_big(f) if big else write_mixed(f, stem, shares)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], len(sys.argv) > 3)
