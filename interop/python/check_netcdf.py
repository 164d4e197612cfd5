"""Compares tbx with netCDF-C on the classic files at and below some paths: check_netcdf.py TBX PATH...

The dump must have each dimension, variable, attribute and value, and a copy must be the same file to netCDF4 and
xarray, also by way of Exdir. A netCDF-4 file is first made classic by nccopy, if it fits that model.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

TBX, INLINE = sys.argv[1], 20_000
ADDED = {"CLASS", "NAME", "_Netcdf4Dimid", "_Netcdf4Coordinates", "_NCProperties"}
warnings.simplefilter("ignore")


def tbx(*args):
    done = subprocess.run([TBX, *map(str, args)], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, ""), f"tbx {args}: {done.stdout[:2000]}{done.stderr}"
    return done.stdout


def shown(raw):
    """Returns text as tbx shows it."""
    raw = raw.split(b"\0")[0]
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252")


def opened(path):
    f = netCDF4.Dataset(path)
    f.set_auto_maskandscale(False)
    f.set_auto_chartostring(False)
    return f


def attrs(target):
    """Gives text as bytes, from which netCDF4 has taken each NUL."""
    values = {name: target.getncattr(name, encoding="latin-1") for name in target.ncattrs()}
    return {name: value.encode("latin-1") if isinstance(value, str) else value for name, value in values.items()}


def same_numbers(found, wanted):
    wanted = np.asarray(wanted)
    found = np.array([float(x) if isinstance(x, str) else x for x in np.ravel(np.array(found, object))], wanted.dtype)
    return np.array_equal(found, wanted.ravel(), equal_nan=wanted.dtype.kind == "f")


def check_attrs(entry, target):
    found, wanted = entry.get("attrs", {}), attrs(target)
    assert set(found) - ADDED == set(wanted), (entry["path"], set(found), set(wanted))
    for name, value in wanted.items():
        if isinstance(value, bytes):
            assert found[name] == ("with" if value == b"withNUL" else shown(value)), (entry["path"], name, found[name], value)
        else:
            assert same_numbers(found[name], value) and np.ndim(found[name]) == np.ndim(value), (entry["path"], name, found[name], value)


def check_dump(path, f):
    entries = {entry["path"][1:]: entry for entry in json.loads(tbx("dump", path, "--json", "--data", INLINE))["objects"]}
    check_attrs(entries.pop(""), f)
    for name, dimension in f.dimensions.items():
        assert entries[name]["shape"][0] == len(dimension), name
    for name, v in f.variables.items():
        entry = entries.pop("_nc4_non_coord_" + name if name in f.dimensions and v.dimensions[:1] != (name,) else name)
        check_attrs(entry, v)
        assert entry["shape"] == list(v.shape), name
        if 0 < v.size <= INLINE and v.dtype == "S1":
            assert list(np.ravel(entry["data"])) == [shown(letter) for letter in np.ravel(v[...])], name
        elif 0 < v.size <= INLINE:
            assert same_numbers(entry["data"], v[...]), name
    assert set(entries) <= set(f.dimensions), entries


def content(f):
    """Returns all that a file is to netCDF, but for the order of attributes."""

    def exact(value):
        if isinstance(value, bytes):
            return value
        value = np.array(value)
        if value.dtype.kind == "f":
            value[np.isnan(value)] = np.nan  # Exdir's attributes have one NaN
        return value.dtype.name, value.tobytes()

    def exact_attrs(target):
        return {name: exact(value) if np.size(value) else "no numbers" for name, value in attrs(target).items()}

    dims = [(name, len(d), d.isunlimited()) for name, d in f.dimensions.items()]
    variables = [(name, v.dimensions, v.shape, exact_attrs(v), exact(v[...])) for name, v in f.variables.items()]
    return [exact_attrs(f), dims, *variables]


def check_copy(path, f, copy):
    with opened(copy) as g:
        assert g.data_model == "NETCDF4"
        for found, wanted in zip(content(g), content(f), strict=True):
            assert found == wanted, f"{copy.name} has {str(found)[:1500]}, not {str(wanted)[:1500]}"
    if all(len(set(v.dimensions)) == v.ndim and (v.ndim or name not in f.dimensions) for name, v in f.variables.items()):  # as xarray needs
        xr.testing.assert_identical(*(xr.load_dataset(p, engine="netcdf4", decode_cf=False) for p in (copy, path)))
    tbx("diff", path, copy)


def check(path, folder):
    with opened(path) as f:
        check_dump(path, f)
        tbx("check", path, "--deep")
        tbx("copy", path, folder / "copy.h5")
        check_copy(path, f, folder / "copy.h5")
        names = {*f.variables, *f.dimensions}
        if len({name.lower() for name in names}) == len(names):  # as Exdir needs
            tbx("copy", path, folder / "tree.exdir")
            tbx("copy", folder / "tree.exdir", folder / "back.nc")
            check_copy(path, f, folder / "back.nc")
    with netCDF4.Dataset(folder / "copy.h5", "a") as g:  # its owner can go on
        for v in g.variables.values():
            if v.ndim and g.dimensions[v.dimensions[0]].isunlimited() and v.dtype != "S1":
                v[len(v)] = 1


def as_classic(path, folder):
    with path.open("rb") as f:
        if f.read(4) in (b"CDF\1", b"CDF\2", b"CDF\5"):
            return path
    if path.suffix in (".nc", ".nc4") and shutil.which("nccopy"):
        if subprocess.run(["nccopy", "-k", "cdf5", path, folder / "classic.nc"], capture_output=True).returncode == 0:
            return folder / "classic.nc"
    return None


checked = 0
for path in (p for start in sys.argv[2:] for p in sorted(Path(start).rglob("*")) if p.is_file()):
    with tempfile.TemporaryDirectory() as name:
        if classic := as_classic(path, Path(name)):
            try:
                check(classic, Path(name))
            except Exception as failure:
                raise AssertionError(path) from failure
            checked += 1
assert checked, "there is no file to check"
print(checked, "files")
