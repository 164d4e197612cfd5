"""Has the HDF4 library write the files in this folder."""

import ctypes
import os
import sys
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[2] / "interop/python"))
from libhdf4 import DEFLATE, HUFFMAN, LITTLE_ENDIAN, RLE, chunk_def, ints, lib, with_szip  # noqa: E402

CREATE, WRITE = 4, 3
UCHAR, CHAR, FLOAT32, FLOAT64, UINT8, INT16, INT32 = 3, 4, 5, 6, 21, 22, 24
GRID = np.arange(48, dtype="i2").reshape(6, 8) - 20
PIXELS = np.arange(24, dtype="u1").reshape(2, 4, 3)


def storage() -> None:
    """Stores GRID in each form."""
    sd = lib.SDstart("storage.hdf", CREATE)
    forms = {
        "plain": lambda sds: None,
        "little-endian": lambda sds: None,
        "linked": lambda sds: lib.SDsetblocksize(sds, 20),
        "external": lambda sds: lib.SDsetexternalfile(sds, "storage.bin", 3),
        "deflate": lambda sds: lib.SDsetcompress(sds, DEFLATE, ints(6, 0, 0, 0, 0)),
        "run-length": lambda sds: lib.SDsetcompress(sds, RLE, ints(0, 0, 0, 0, 0)),
        "huffman": lambda sds: lib.SDsetcompress(sds, HUFFMAN, ints(2, 0, 0, 0, 0)),
        "nbit": lambda sds: lib.SDsetnbitdataset(sds, 5, 6, 1, 0),
        "chunks": lambda sds: lib.SDsetchunk(sds, chunk_def([4, 3]), 1),
        "deflated chunks": lambda sds: lib.SDsetchunk(sds, chunk_def([4, 3], DEFLATE, 0, 6), 3),
    }
    for name, prepare in forms.items():
        sds = lib.SDcreate(sd, name, INT16 | LITTLE_ENDIAN * (name == "little-endian"), 2, ints(0 if name == "linked" else 6, 8))
        lib.SDsetdimname(lib.SDgetdimid(sds, 0), "record" if name == "linked" else "row")
        lib.SDsetdimname(lib.SDgetdimid(sds, 1), "column")
        prepare(sds)
        if name == "huffman":
            lib.SDsetattr(sds, "units", CHAR, 1, "K")
        lib.SDwritedata(sds, ints(0, 0), None, ints(6, 8), GRID)
        lib.SDendaccess(sds)
    lib.SDend(sd)
    Path("szip.hdf").write_bytes(with_szip(Path("storage.hdf").read_bytes(), np.random.default_rng(1)))


def sparse() -> None:
    """Declares many values, and writes one."""
    sd = lib.SDstart("sparse.hdf", CREATE)
    for name in "chunks", "nothing":
        sds = lib.SDcreate(sd, name, INT16, 2, ints(20_000, 20_000))
        lib.SDsetfillvalue(sds, np.array([2], "i2"))
        if name == "chunks":
            lib.SDsetchunk(sds, chunk_def([10, 10]), 1)
            lib.SDwritedata(sds, ints(12_345, 678), None, ints(1, 1), np.array([9], "i2"))
        lib.SDendaccess(sds)
    lib.SDend(sd)


def objects() -> None:
    sd = lib.SDstart("objects.hdf", CREATE)
    lib.SDsetattr(sd, "parts", CHAR, 5, b"a\0bc\0")
    lib.SDsetattr(sd, "bytes", UCHAR, 3, b"\1\2\3")
    sds = lib.SDcreate(sd, "T", INT16, 1, ints(4))
    lib.SDsetdimname(lib.SDgetdimid(sds, 0), "time")
    lib.SDsetdimscale(lib.SDgetdimid(sds, 0), 4, FLOAT64, np.array([0, 0.5, 1, 1.5]))
    lib.SDsetfillvalue(sds, np.array([-1], "i2"))
    lib.SDsetcal(sds, *map(ctypes.c_double, (0.5, 0, 100, 0)), INT16)
    lib.SDwritedata(sds, ints(0), None, ints(3), np.array([100, 102, 110], "i2"))
    dataset = lib.SDidtoref(sds)
    lib.SDendaccess(sds)
    lib.SDend(sd)

    f = lib.Hopen("objects.hdf", WRITE, 0)
    lib.Vinitialize(f)
    records = np.array([(1, (0.5, 1.5), b"ab"), (2, (2.5, 3.5), b"cde")], [("id", "i4"), ("xy", "f4", 2), ("tag", "S3")])
    for by_field in (0, 1):
        table = lib.VSattach(f, -1, "w")
        lib.VSsetname(table, "table")
        for field in [("id", INT32, 1), ("xy", FLOAT32, 2), ("tag", CHAR, 3)]:
            lib.VSfdefine(table, *field)
        lib.VSsetfields(table, "id,xy,tag")
        lib.VSsetinterlace(table, by_field)
        lib.VSwrite(table, records, 2, 0)
        lib.VSsetattr(table, 1, "units", CHAR, 1, "m")
        lib.VSdetach(table)
    outer, inner = lib.Vattach(f, -1, "w"), lib.Vattach(f, -1, "w")
    lib.Vsetname(outer, "in/out")
    lib.Vsetclass(outer, "Run")
    for group, other in [(outer, inner), (inner, outer)]:
        lib.Vaddtagref(group, 1965, lib.VQueryref(other))
        lib.Vaddtagref(group, 720, dataset)
    lib.Vaddtagref(outer, 1962, 999)
    lib.Vdetach(outer)
    lib.Vdetach(inner)
    lib.Vfinish(f)
    lib.Hputelement(f, 40000, 1, b"own", 3)
    an = lib.ANstart(f)
    for note, text in [(lib.ANcreate(an, 720, dataset, 0), "probe"), (lib.ANcreatef(an, 3), "A test.")]:
        lib.ANwriteann(note, text, len(text))
        lib.ANendaccess(note)
    lib.ANend(an)
    gr = lib.GRstart(f)
    image = lib.GRcreate(gr, "photo", 3, UINT8, 0, ints(4, 2))
    lib.GRsetchunk(image, chunk_def([3, 2]), 1)
    lib.GRwriteimage(image, ints(0, 0), None, ints(4, 2), PIXELS)
    lib.GRendaccess(image)
    lib.GRend(gr)
    lib.Hclose(f)


def old() -> None:
    lib.DFSDsetNT(INT16 | LITTLE_ENDIAN)
    lib.DFSDsetdims(2, ints(6, 8))
    lib.DFSDsetdatastrs("speed", "m/s", "", "")
    lib.DFSDsetdimscale(2, 8, np.arange(8, dtype="i2") * 10)
    lib.DFSDsetdimstrs(1, "height", "", "")
    lib.DFSDsetcal(*map(ctypes.c_double, (2, 0, -20, 0)), INT16)
    lib.DFSDadddata("old.hdf", 2, ints(6, 8), GRID)
    for interlace, order in enumerate([(0, 1, 2), (0, 2, 1), (2, 0, 1)]):
        lib.DF24setil(interlace)
        lib.DF24addimage("old.hdf", PIXELS.transpose(order).copy(), 4, 2)
    lib.DFR8setpalette(np.arange(768).astype("u1"))
    lib.DFR8addimage("old.hdf", np.array([7, 7, 7, 7, 1, 2, 3, 4], "u1"), 4, 2, 11)


os.chdir(HERE)
for stale in [*HERE.glob("*.hdf"), *HERE.glob("*.bin")]:
    stale.unlink()
storage()
sparse()
objects()
old()
