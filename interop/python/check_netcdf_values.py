"""Every numeric variable of the netCDF files in some folders decodes as in netCDF4-python, or as docs/values.md says.

Usage: check_netcdf_values.py TBX FOLDER...
"""

import collections
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import cftime
import h5py
import netCDF4
import numpy as np

warnings.simplefilter("ignore")
LIMITS = "valid_range", "valid_min", "valid_max"


def is_netcdf(path):
    with open(path, "rb") as f:
        if f.read(3) == b"CDF":
            return True
    try:
        with h5py.File(path) as f:
            return path.suffix in (".nc", ".nc4", ".cdf") or "_NCProperties" in f.attrs
    except OSError:
        return False


def variables(group):
    yield from group.variables.values()
    for inner in group.groups.values():
        yield from variables(inner)


def owners_values(variable):
    values = variable[...]
    return np.ma.masked_array(values, np.ma.getmaskarray(values))


def by_the_manual(variable):
    """Returns the deliberate differences that concern a variable, and its values with them."""
    attrs, why = dict(variable.__dict__), []
    variable.set_auto_maskandscale(False)
    stored = np.asarray(variable[...])
    if str(attrs.get("_Unsigned", "")).lower() == "true" and stored.dtype.kind == "i":
        stored = stored.view(stored.dtype.str.replace("i", "u"))
    missing = np.zeros(stored.shape, bool)
    for name in "_FillValue", "missing_value":
        if isinstance(marker := attrs.get(name), str):
            try:
                marker = float(marker.rstrip("fF"))
            except ValueError:
                continue
            why.append("a marker as text masks")
        if marker is not None:
            if (np.asarray(marker).astype(variable.dtype) != marker).any() and stored.dtype.kind == "f":
                why.append("a marker is rounded to the values' precision")
            missing |= np.isin(stored, np.asarray(marker).astype(variable.dtype).astype(stored.dtype))
    if "_FillValue" not in attrs and stored.itemsize == 1:
        why.append("bytes have no default fill")
    elif "_FillValue" not in attrs:
        missing |= stored == np.array(netCDF4.default_fillvals[variable.dtype.str[1:]], variable.dtype)
    limits = {name: np.asarray(attrs[name]) for name in LIMITS if name in attrs and not isinstance(attrs[name], str)}
    if (
        limits
        and stored.dtype.kind != "f"
        and ("scale_factor" in attrs or "add_offset" in attrs)
        and any(v.dtype.kind == "f" for v in limits.values())
    ):
        why.append("a float limit on packed integers masks nothing")
    elif limits and variable.dimensions[:1] == (variable.name,):
        why.append("a coordinate has no gaps")
    elif limits:
        if stored.dtype.kind == "f" and any((v.astype(stored.dtype) != v).any() for v in limits.values()):
            why.append("a limit is rounded to the values' precision")
        cast = {name: v.astype(variable.dtype).astype(stored.dtype) for name, v in limits.items()}
        lo, hi = cast.get("valid_range", (cast.get("valid_min", -np.inf), cast.get("valid_max", np.inf)))
        if lo > hi:
            why.append("an empty range masks nothing")
        else:
            missing |= (stored < lo) | (stored > hi)
    return why, np.ma.masked_array(stored * attrs.get("scale_factor", 1) + attrs.get("add_offset", 0), missing)


def time_attrs(variable):
    """The units and the calendar, which bounds have from their coordinate."""
    attrs = {}
    for other in variable.group().variables.values():
        if variable.name in (getattr(other, "bounds", None), getattr(other, "climatology", None)):
            attrs = dict(other.__dict__)
    attrs |= variable.__dict__
    return attrs["units"], attrs.get("calendar", "standard")


def micros(variable, values):
    """Counted times as microseconds since 1970, by cftime."""
    units, calendar = time_attrs(variable)
    step, since = units.split(" since ")
    length = np.timedelta64(
        1, {"nan": "ns", "mic": "us", "mil": "ms", "sec": "s", "s": "s", "min": "m", "hou": "h", "day": "D"}[step.strip().lower()[:3]]
    )
    start = cftime.num2date(0, f"days since {since}", calendar.lower())
    origin = cftime.date2num(start, "microseconds since 1970-01-01", calendar.lower())
    return origin + values.astype(np.longdouble) * (length / np.timedelta64(1, "us"))


def agree(variable, found, wanted):
    if found.shape != wanted.shape:
        return False
    gaps = np.ma.getmaskarray(wanted) | np.isnan(wanted.data)
    if found.dtype.kind == "M":
        gaps |= wanted.data == np.iinfo(np.int64).min
        return (np.isnat(found) == gaps).all() and (np.abs(found.view("i8") - micros(variable, wanted.data)) <= 1)[~gaps].all()
    if not (np.isnan(found) == gaps).all():
        return False
    found, wanted = found[~gaps], wanted.data[~gaps]
    if "scale_factor" not in variable.ncattrs() and "add_offset" not in variable.ncattrs():
        return (found == wanted).all()
    precision = max(np.finfo(a.dtype).eps for a in (found, wanted) if a.dtype.kind == "f")
    return np.allclose(found, wanted, 2 * precision, 2 * precision * abs(float(getattr(variable, "add_offset", 0))))


def check(tbx, path, variable, out):
    """Returns how the variable came out."""
    try:
        wanted = owners_values(variable)
    except (RuntimeError, OSError):
        return "netCDF cannot read it"
    name = f"{variable.group().path.rstrip('/')}/{variable.name}"
    done = subprocess.run([tbx, "sel", path, name, "-o", out], capture_output=True, text=True)
    if done.returncode:
        return f"WRONG: {done.stderr.strip()}"
    found = np.load(out)
    if agree(variable, found, wanted):
        return "equal"
    why, wanted = by_the_manual(variable)
    if why and agree(variable, found, wanted):
        return "deliberate: " + "; ".join(why)
    return f"WRONG: {path}:{name}: {found.shape} {found.ravel()[:6]}, not {wanted.shape} {wanted.ravel()[:6]}"


def main(tbx, *folders):
    results, files = collections.Counter(), 0
    with tempfile.TemporaryDirectory() as scratch:
        for path in sorted(p for folder in folders for p in Path(folder).rglob("*") if p.is_file() and is_netcdf(p)):
            try:
                f = netCDF4.Dataset(path)
            except (OSError, RuntimeError, AttributeError, KeyError):
                results["netCDF cannot open the file"] += 1
                continue
            with f:
                files += 1
                for variable in variables(f):
                    if isinstance(variable.datatype, np.dtype) and variable.dtype.kind in "iuf":
                        results[check(tbx, path, variable, f"{scratch}/values.npy")] += 1
    print(files, "files")
    for result, n in sorted(results.items()):
        print(n, result)
    assert results["equal"] > 400 and not any(result.startswith("WRONG") for result in results)


if __name__ == "__main__":
    main(*sys.argv[1:])
