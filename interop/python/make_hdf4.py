"""Has the HDF4 library write files: make_hdf4.py FOLDER SEED. Each has one interface, in all its forms of storage."""

import ctypes
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pyhdf.V
import pyhdf.VS  # noqa: F401 (HDF.vstart needs it)
from libhdf4 import DEFLATE, DTYPES, HUFFMAN, LITTLE_ENDIAN, RLE, chunk_def, dtype, ints, lib, with_szip
from pyhdf.HDF import HC, HDF
from pyhdf.SD import SD, SDC

NUMBERS = [code for code in DTYPES if code != 4]
SD_ATTRIBUTES = [code for code in DTYPES if code != 3]  # of unsigned characters, SD reads back only the first
FORMS = "plain unwritten partial unlimited external deflate rle none huffman nbit chunks deflate-chunks rle-chunks nbit-chunks".split()
NAMES = ["a", "a", "a_2", "a/b", "a_b", "/", ".", "..", " x ", "<b>", ""]
rng = np.random.default_rng(int(sys.argv[2]))


def pick(choices: Any) -> Any:
    return choices[rng.integers(len(choices))]


def between(low: int, high: int) -> int:
    return int(rng.integers(low, high + 1))


def values(code: int, *shape: int) -> np.ndarray:
    """Returns noise, or runs of equal values."""
    t, n = dtype(code), int(np.prod(shape))
    if t.kind == "S":
        flat = rng.integers(97, 123, n).astype("u1").view("S1")
    elif t.kind == "f":
        flat = (rng.normal(size=n) * 1000).astype(t)
    else:
        flat = np.frombuffer(rng.bytes(n * t.itemsize), t)
    return np.repeat(flat, pick([1, 1, 3, 200]))[:n].reshape(shape).copy()


def annotate(setter: Any, codes: Any = tuple(DTYPES)) -> None:
    for i in range(between(0, 3)):
        code = pick(codes)
        data = values(code, between(1, 5))
        setter(f"attr {i}", code, data.size, data)


def add_dataset(sd: SD, name: str, form: str, flag: int = 0) -> None:
    code = pick([20, 21, 22, 23, 24, 25] if "nbit" in form else list(DTYPES))
    shape = [between(1, 14) for _ in range(between(1, 4))]
    sds = lib.SDcreate(sd._id, name, code | flag, len(shape), ints(0 if form == "unlimited" else shape[0], *shape[1:]))
    annotate(lambda *args: lib.SDsetattr(sds, *args), SD_ATTRIBUTES)
    if between(0, 1) and not flag:
        lib.SDsetfillvalue(sds, values(code, 1))
    for axis in range(form == "unlimited", len(shape)):
        dim, kind = lib.SDgetdimid(sds, axis), between(0, 4)
        if kind:
            lib.SDsetdimname(dim, f"shared {shape[axis]}" if kind == 1 and shape.count(shape[axis]) == 1 else f"d{sds}.{axis}")
        if kind == 2:
            scale = pick(NUMBERS)
            lib.SDsetdimscale(dim, shape[axis], scale, values(scale, shape[axis]))
        if kind in (2, 3):
            lib.SDsetdimstrs(dim, "label", "m", "F5.1")
    top = between(0, 8 * dtype(code).itemsize - 1)
    field, chunks = (top, between(1, top + 1), between(0, 1), between(0, 1)), [between(1, n) for n in shape]
    coder = {"deflate": DEFLATE, "rle": RLE, "huffman": HUFFMAN, "none": 0}.get(form.split("-")[0])
    if form == "nbit":
        lib.SDsetnbitdataset(sds, *field)
    elif form == "nbit-chunks":
        lib.SDsetchunk(sds, chunk_def(chunks, *field), 5)
    elif form.endswith("chunks"):
        lib.SDsetchunk(sds, chunk_def(chunks, coder or 0, 0, between(1, 9)), 3 if coder else 1)
    elif coder is not None:
        lib.SDsetcompress(sds, coder, ints(between(1, 4), 0, 0, 0, 0))
    elif form == "external":
        lib.SDsetexternalfile(sds, f"{sds}.bin", between(0, 9))
    start, count = [0] * len(shape), shape
    if form == "partial" or form.endswith("chunks") and between(0, 1):
        start = [between(0, n - 1) for n in shape]
        count = [between(1, n - s) for n, s in zip(shape, start, strict=True)]
    if form == "unlimited":
        lib.SDsetblocksize(sds, between(8, 200))
    for _ in range({"unwritten": 0, "unlimited": 3}.get(form, 1)):
        lib.SDwritedata(sds, ints(*start), None, ints(*count), values(code, *count))
        start[0] += count[0] + between(0, 2)
    lib.SDendaccess(sds)


def write_datasets(name: str, forms: list[str], flag: int = 0) -> None:
    sd = SD(name, SDC.WRITE | SDC.CREATE)
    annotate(lambda *args: lib.SDsetattr(sd._id, *args), SD_ATTRIBUTES)
    for i, form in enumerate(forms):
        add_dataset(sd, f"{form} {i}", form, flag)
    sd.end()


def write_old_datasets(name: str) -> None:
    for code in [5, *(pick(NUMBERS[1:]) | pick([0, LITTLE_ENDIAN]) for _ in range(4))]:
        shape = [between(1, 6) for _ in range(between(1, 3))]
        lib.DFSDclear()
        lib.DFSDsetNT(code)
        lib.DFSDsetdims(len(shape), ints(*shape))
        if between(0, 1):
            lib.DFSDsetdatastrs("speed", "m/s", "F7.2", "polar")
            lib.DFSDsetrange(values(code, 1), values(code, 1))
        if between(0, 1):
            lib.DFSDsetcal(*map(ctypes.c_double, rng.normal(size=4)), 22)
        for axis, n in enumerate(shape):
            if between(0, 1):
                lib.DFSDsetdimscale(axis + 1, n, values(code, n))
            if between(0, 1):
                lib.DFSDsetdimstrs(axis + 1, f"axis {axis}", "s", "")
        lib.DFSDadddata(name, len(shape), ints(*shape), values(code, *shape))


def add_table(file: int, name: str) -> int:
    table = lib.VSattach(file, -1, "w")
    lib.VSsetname(table, name)
    lib.VSsetclass(table, f"table {table}")
    fields = [(f"f{i}", pick(list(DTYPES)), pick([1, 1, 2, 7])) for i in range(between(1, 5))]
    for field, code, order in fields:
        lib.VSfdefine(table, field, code | pick([0, 0, LITTLE_ENDIAN]), order)
    lib.VSsetfields(table, ",".join(f[0] for f in fields))
    by_field, n = between(0, 1), pick([0, 1, 9, 400])
    lib.VSsetinterlace(table, by_field)
    lib.VSsetblocksize(table, between(16, 300))
    lib.VSsetnumblocks(table, between(1, 4))
    for _ in range(0 if n == 0 else 1 if by_field else 2):
        records = np.hstack([values(code, n, order).view("u1") for _, code, order in fields])
        lib.VSwrite(table, records, n, 0)
        lib.Hputelement(file, 2000, lib.Hnewref(file), b"in the way of growth", 20)
    for index in range(-1, len(fields)):
        annotate(lambda *args, index=index: lib.VSsetattr(table, index, *args))
    ref = lib.VSQueryref(table)
    lib.VSdetach(table)
    return int(ref)


def write_groups(name: str) -> None:
    sd = SD(name, SDC.WRITE | SDC.CREATE)
    for _ in range(4):
        add_dataset(sd, pick(NAMES[:8]), "plain")
    objects = [(720, sd.select(i).ref()) for i in range(sd.info()[0])]
    sd.end()
    f = HDF(name, HC.WRITE)
    lib.Vinitialize(f._id)
    objects += [(1962, add_table(f._id, pick(NAMES))) for _ in range(8)]
    groups = [lib.Vattach(f._id, -1, "w") for _ in range(7)]
    objects += [(1965, lib.VQueryref(group)) for group in groups] * 2
    for group in groups:
        lib.Vsetname(group, pick(NAMES))
        lib.Vsetclass(group, f"group {group}")
        annotate(lambda *args, group=group: lib.Vsetattr(group, *args))
        for _ in range(between(0, 6)):
            lib.Vaddtagref(group, *pick(objects))
        lib.Vdetach(group)
    lib.Vfinish(f._id)
    an = lib.ANstart(f._id)
    for i in range(12):
        note = lib.ANcreate(an, *pick(objects), i % 4) if i % 4 < 2 else lib.ANcreatef(an, i % 4)
        lib.ANwriteann(note, f"note {i:02}", 7)
        lib.ANendaccess(note)
    lib.ANend(an)
    f.close()


def write_images(name: str) -> None:
    f = HDF(name, HC.WRITE | HC.CREATE)
    gr = lib.GRstart(f._id)
    annotate(lambda *args: lib.GRsetattr(gr, *args))
    for form in "plain unwritten deflate rle chunks deflate-chunks".split() * 2:
        code, components, size = pick(NUMBERS), between(1, 4), ints(between(2, 20), between(2, 20))
        image = lib.GRcreate(gr, form, components, code, between(0, 2), size)
        annotate(lambda *args, image=image: lib.GRsetattr(image, *args))
        if between(0, 1):
            lib.GRsetattr(image, "FillValue", code, components, values(code, components))
        if form.endswith("chunks"):
            lib.GRsetchunk(image, chunk_def([between(1, n) for n in size], DEFLATE, 0, 6), 1 if form == "chunks" else 3)
        elif form in ("deflate", "rle"):
            lib.GRsetcompress(image, DEFLATE if form == "deflate" else RLE, ints(6, 0, 0, 0, 0))
        if form != "unwritten":
            lib.GRwriteimage(image, ints(0, 0), None, size, values(code, *size, components))
        if between(0, 1):
            lib.GRwritelut(lib.GRgetlutid(image, 0), 3, 21, 0, 256, values(21, 768))
        lib.GRendaccess(image)
    lib.GRend(gr)
    f.close()


def write_old_images(name: str) -> None:
    for interlace in range(3):
        width, height = between(2, 300), between(2, 9)
        lib.DF24setil(interlace)
        lib.DF24addimage(name, values(21, height, width, 3), width, height)
        lib.DFR8setpalette(values(21, 768) if interlace else None)
        lib.DFR8addimage(name, values(21, height, width), width, height, 11 * (interlace % 2))
    lib.DFPaddpal(name, values(21, 768))


os.chdir(sys.argv[1])
write_datasets("datasets.hdf", FORMS * 2)
write_datasets("little-endian.hdf", ["plain", "unlimited", "deflate", "chunks", "unwritten", "partial"] * 2, LITTLE_ENDIAN)
write_datasets("deflated.hdf", ["deflate", "deflate-chunks"] * 4)
Path("deflated.hdf.szip").write_bytes(with_szip(Path("deflated.hdf").read_bytes(), rng))
write_old_datasets("old-datasets.hdf")
write_groups("groups.hdf")
write_images("images.hdf")
write_old_images("old-images.hdf")
sd = SD("whole.hdf", SDC.WRITE | SDC.CREATE)
for code in NUMBERS:
    shape = between(30, 50), between(40, 60)
    sd.create(f"type {code}", code, shape)[:] = values(code, *shape)
sd.end()
for i, options in enumerate([["-t", "*:RLE"], ["-t", "*:GZIP 3"], ["-c", "*:7x9"], ["-t", "*:GZIP 1", "-c", "*:16x5"]]):
    subprocess.run(["hrepack", "-i", "whole.hdf", "-o", f"repacked-{i}.hdf", *options], check=True, capture_output=True)
