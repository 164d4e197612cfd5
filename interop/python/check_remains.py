"""Rescue files of libhdf5's that are made to mislead or to be hard: check_remains.py TBX FOLDER."""

import os
import re
import subprocess
import sys
from pathlib import Path

import h5py
import netCDF4
import numpy as np
from check_rescue import address, superblock

TBX = sys.argv[1]
SOURCE = Path("damaged.h5")


def zero(start: int, size: int = 12) -> None:
    with SOURCE.open("r+b") as file:
        file.seek(start)
        file.write(bytes(size))


def zero_superblock() -> None:
    base, _, size, _ = superblock(bytearray(SOURCE.read_bytes()))
    zero(base, size)


def rescue() -> tuple[h5py.File, str]:
    Path("saved.h5").unlink(missing_ok=True)
    done = subprocess.run([TBX, "rescue", SOURCE, "saved.h5"], capture_output=True, text=True)
    assert done.returncode == 2 and "has been written" in done.stderr, done.stderr
    return h5py.File("saved.h5", "r+"), done.stderr


def found(f: h5py.File) -> dict[str, list]:
    return {name: item[()].tolist() for name, item in f.get("lost+found", {}).items() if isinstance(item, h5py.Dataset)}


def deleted_dataset_gets_no_values_of_another(libver: str, heir: str) -> None:
    """The header of a deleted dataset stays, and points to space that another has been given."""
    with h5py.File(SOURCE, "w", libver=libver) as f:
        f["g/kept"], f["old"], f["last"] = [1, 2], np.full(1000, 7), np.zeros(1000)
        new = f.create_dataset(heir, (1000,), "i8")
        f.flush()
        old, space, group = address(f["old"]), f["old"].id.get_offset(), address(f["g"])
        del f["old"]
        new[:] = 9
        assert new.id.get_offset() == space
    assert SOURCE.read_bytes()[old] != 0
    zero(group)
    f, _ = rescue()
    with f:
        assert [1, 2] in found(f).values()
        assert 9 not in found(f).get(hex(old), []), "the deleted dataset is back, with the values of another"
        assert heir != "new" or (f["new"][:] == 9).all() and len(found(f)) == 1


def file_among_values_is_left_alone(libver: str) -> None:
    with h5py.File("inner.h5", "w", libver=libver) as f:
        f.update({f"inner{i}": [i] for i in range(5)})
    inner = np.frombuffer(Path("inner.h5").read_bytes(), "u1")
    for size in 0, 200:
        with h5py.File(SOURCE, "w", libver=libver) as f:
            f["image"] = inner
            assert f["image"].id.get_offset() == 2048  # where a superblock is looked for
        zero_superblock()
        zero(0, size // (2 if libver == "latest" else 1))
        f, _ = rescue()
        with f:
            assert list(found(f).values()) == [inner.tolist()] if size else list(f) == ["image"] and (f["image"][:] == inner).all()


def superblock_of_any_sizes(libver: int, sizes: tuple[int, int], user_block: int) -> None:
    create, access = h5py.h5p.create(h5py.h5p.FILE_CREATE), h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    create.set_sizes(*sizes)
    create.set_userblock(user_block)
    access.set_libver_bounds(libver, h5py.h5f.LIBVER_LATEST)
    with h5py.File(h5py.h5f.create(bytes(SOURCE), h5py.h5f.ACC_TRUNC, create, access)) as f:
        f["g/flat"], f["words"] = np.arange(6).reshape(2, 3), ["a", "bc"]
        f.create_dataset("g/chunks", data=np.arange(9), chunks=(4,), compression="gzip")
    zero_superblock()
    f, notices = rescue()
    with f:
        assert notices.count("left out") == 1 and f.userblock_size == user_block, notices
        assert f["g/flat"][:].tolist() == [[0, 1, 2], [3, 4, 5]] and f["words"][:].tolist() == [b"a", b"bc"] and f["g/chunks"][8] == 8


def long_log_cut_short(libver: str, shape: tuple[int | None, ...]) -> None:
    """The upper nodes of a B-tree are written late, so a cut takes them and leaves the first leaves."""
    values = np.arange(24_000).reshape(-1, 2)
    with h5py.File(SOURCE, "w", libver=libver) as f:
        log = f.create_dataset("log", (0, 2), "i8", maxshape=shape, chunks=(1, 2), fillvalue=-1, fill_time="never")
        for stop in range(100, len(values) + 1, 100):
            log.resize((stop, 2))
            log[-100:] = values[stop - 100 : stop]
            f.flush()
    os.truncate(SOURCE, SOURCE.stat().st_size // 4)
    f, notices = rescue()
    with f:
        parts = np.array([f["log"][:], *found(f).values()])
    assert ((parts == values) | (parts == -1)).all() and (parts == values).any(0).mean() > 0.2
    lost = np.zeros(len(values), bool)
    for start, stop in re.findall(r":/log: left out: values \[(\d+):(\d+), ", notices):
        lost[int(start) : int(stop)] = True
    assert (lost == (parts[0] == -1).any(1)).all(), notices


def large_array_cut_short() -> None:
    values = np.arange(900_000).reshape(3, 300, 1000)
    with h5py.File(SOURCE, "w") as f:
        start = f.create_dataset("v", data=values, fillvalue=-1).id.get_offset()
    os.truncate(SOURCE, start + 8 * 456_789 + 5)
    f, notices = rescue()
    with f:
        assert (f["v"][:] == np.where(values < 456_789, values, -1)).all()
    assert re.findall(r"values \[(.*?)\]", notices) == ["1:2, 156:157, 789:1000", "1:2, 157:300, 0:1000", "2:3, 0:300, 0:1000"], notices


def second_index_keeps_paths_and_order() -> None:
    names = [f"n{i}" for i in range(30, 0, -1)]
    with h5py.File(SOURCE, "w", libver="latest", track_order=True) as f:
        for name in names:
            f[name] = f.attrs[name] = 1
    for leaf in re.finditer(rb"BTLF\x00[\x05\x08]", SOURCE.read_bytes()):
        zero(leaf.start())
    subprocess.run([TBX, "rescue", SOURCE, "whole.h5"], check=True)
    with h5py.File("whole.h5") as f:
        assert list(f["/"]) == list(f["/"].attrs) == names


def what_points_to_a_loss_is_listed() -> None:
    with h5py.File(SOURCE, "w", libver="latest") as f:
        f["gone"], f["kept"] = [1, 2], [3]
        f["refs"] = f.attrs["refs"] = np.array([f["kept"].ref, f["gone"].ref], h5py.ref_dtype)
        layout = h5py.VirtualLayout((2,), "i8")
        layout[:] = h5py.VirtualSource(".", "gone", (2,))
        f.create_virtual_dataset("view", layout)
        gone = address(f["gone"])
    zero(gone)
    f, notices = rescue()
    with f:
        assert f[f["refs"][0]].name == f[f.attrs["refs"][0]].name == "/kept" and not f["refs"][1] and not f.attrs["refs"][1]
    for loss in "/refs: left out: references [1:2]", '/: left out: references in attribute "refs"', "/view: left out: values [0:2]":
        assert loss in notices, notices


def name_with_a_hole_is_not_kept() -> None:
    with h5py.File(SOURCE, "w") as f:
        f["a" * 3000], f["b"] = [1], [2]
    zero(SOURCE.read_bytes().index(b"a" * 3000) + 1000, 512)
    f, _ = rescue()
    with f:
        assert list(f) == ["b", "lost+found"] and list(found(f).values()) == [[1]]


def netcdf_reads_and_appends(lost: str) -> None:
    values = np.arange(12.0).reshape(4, 3)
    with netCDF4.Dataset(SOURCE, "w") as nc:
        for name, size in ("time", None), ("x", 3):
            nc.createDimension(name, size)
            nc.createVariable(name, "f8", (name,))[:] = np.arange(size or 4)
        for name in "u", "v", "g/w":
            nc.createVariable(name, "f8", ("time", "x"), zlib=True, chunksizes=(1, 3), fill_value=-1)[:] = values
    with h5py.File(SOURCE) as f:
        at = {"superblock": 0, "chunk": f["v"].id.get_chunk_info(1).byte_offset}.get(lost)
        at = address(f[lost]) if at is None else at
    zero(at)
    rescue()[0].close()
    with netCDF4.Dataset("saved.h5", "a") as nc:
        u = next(v for v in nc["lost+found"].variables.values() if v.shape == values.shape) if lost == "/" else nc["u"]
        assert (u[:] == values).all() and (lost == "/" or u.dimensions == ("time", "x")), lost
        assert lost != "chunk" or nc["v"][:].mask.any(1).tolist() == [False, True, False, False]
        u[4] = 7
    with netCDF4.Dataset("saved.h5") as nc:
        assert lost == "/" or nc["u"][3:].tolist() == [[9, 10, 11], [7, 7, 7]], lost


os.chdir(sys.argv[2])
for lost in "superblock", "chunk", "v", "g", "/":
    netcdf_reads_and_appends(lost)
for libver in "earliest", "latest":
    for heir in "new", "g/new":
        deleted_dataset_gets_no_values_of_another(libver, heir)
    file_among_values_is_left_alone(libver)
for bound in h5py.h5f.LIBVER_EARLIEST, h5py.h5f.LIBVER_V18, h5py.h5f.LIBVER_LATEST:
    for sizes, user_block in ((4, 4), 0), ((8, 4), 512), ((4, 8), 4096), ((2, 4), 0):
        superblock_of_any_sizes(bound, sizes, user_block)
long_log_cut_short("earliest", (None, 2))
long_log_cut_short("latest", (None, 2))
long_log_cut_short("latest", (None, None))
large_array_cut_short()
name_with_a_hole_is_not_kept()
second_index_keeps_paths_and_order()
what_points_to_a_loss_is_listed()
