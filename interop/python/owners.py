"""The libraries that own files: each makes one, says what it finds in it, and extends it."""

import datetime
import random
from typing import Any

import h5py
import netCDF4
import numpy as np
import pandas as pd
import pynwb
import tables

View = dict[str, dict[str, Any]]  # by path; a key that starts with @ is an attribute


def spelled(value: Any) -> Any:
    """A value with its type, in a form that compares equal to itself."""
    array = np.ma.asarray(value)
    return (array.dtype.kind if array.dtype.kind in "SUO" else array.dtype.str, array.shape, repr(array.tolist()))


def join(group: str, name: str) -> str:
    return f"{group.rstrip('/')}/{name}"


class NetCDF:
    suffix = ".nc"

    def make(self, name: str, rng: random.Random) -> None:
        classic = rng.random() < 0.25
        with netCDF4.Dataset(name, "w", format="NETCDF4_CLASSIC" if classic else "NETCDF4") as f:
            f.title, f.level = "Station grid", np.int16(2)
            dims = [("time", None), ("lat", 3), ("lon", 4), ("band", 2), ("site", 2), ("letter", 5)]
            for dim, length in rng.sample(dims, len(dims)):
                f.createDimension(dim, length)
            for dim in rng.sample(["time", "lat", "lon"], 3):
                f.createVariable(dim, "f8", (dim,))[:] = np.arange(len(f.dimensions[dim]) or 2) * 10.0
            f["time"].units = "hours since 2024-03-01"
            f.createVariable("site", "S1", ("site", "letter"))[:] = np.array([list("north"), list("south")], "S1")
            groups = [f] if classic else [f, f.createGroup("mast"), f.createGroup("mast/top"), f.createGroup("buoy")]
            for number in range(rng.randint(3, 10)):
                group, choices = rng.choice(groups), ["lat", "lon", "band", "site"]
                if group is not f and rng.random() < 0.5:
                    choices.append(group.createDimension(f"level{number}", 3).name)
                shape = ["time"] * rng.randint(0, 1) + rng.sample(choices, rng.randint(0, 2))
                v = group.createVariable(f"v{number}", rng.choice(["f4", "i2", "f8"]), shape, zlib=rng.random() < 0.3)
                v.units, v.gain = "K", np.float32(1.5)
                v[...] = np.arange(v.size).reshape(v.shape) + number

    def view(self, name: str) -> View:
        found: View = {}
        with netCDF4.Dataset(name) as f, h5py.File(name, locking=False) as stored:
            groups = [f]
            for group in groups:
                groups += group.groups.values()
                for path, item in [(group.path, group)] + [(join(group.path, key), v) for key, v in group.variables.items()]:
                    found[path] = {f"@{key}": spelled(item.getncattr(key)) for key in item.ncattrs()}
                    if item is not group:
                        found[path] |= self.variable(item, stored[path])
        return found

    def variable(self, variable: Any, stored: Any) -> dict[str, Any]:
        # A variable without scales has dimensions of its own, whose names are made up by netCDF-C or by tbx.
        made_up = all(name.startswith(("dim_", "phony_dim_")) for name in variable.dimensions)
        assert made_up or stored.is_scale or "DIMENSION_LIST" in stored.attrs, f"{stored.name} is bound to {variable.dimensions}"
        dims = None if made_up and not stored.is_scale else variable.dimensions
        # Where an inner axis is shorter than its dimension, netCDF-C returns stray memory, also from its own files.
        is_ragged = any(d.isunlimited() for d in variable.get_dims()[1:])
        variable.set_auto_mask(False)
        return {"dims": dims, "shape": variable.shape, "values": spelled(variable[tuple(map(slice, stored.shape)) if is_ragged else ...])}

    def extend(self, name: str, step: int) -> None:
        with netCDF4.Dataset(name, "a") as f:
            f.createDimension(f"cast{step}", None if f.data_model == "NETCDF4" else 2)
            f.createVariable(f"depth{step}", "i4", (f"cast{step}",))[:] = [4, 5]
            groups, grown = [f], {}
            for group in groups:
                groups += group.groups.values()
                for key, v in group.variables.items():
                    if v.ndim and v.get_dims()[0].isunlimited() and not v.dimensions[0].startswith("phony_"):
                        grown[join(group.path, key)] = v.shape[0]
            for path, row in grown.items():
                f[path].set_auto_mask(False)
                f[path][row] = 7
        with netCDF4.Dataset(name) as f:
            f.set_auto_mask(False)
            assert f[f"depth{step}"][:2].tolist() == [4, 5]
            for path, row in grown.items():
                assert (f[path][row] == 7).all(), path


class NWB:
    suffix = ".nwb"

    def make(self, name: str, rng: random.Random) -> None:
        session = pynwb.NWBFile("a session", "id", datetime.datetime(2024, 3, 1, tzinfo=datetime.UTC), lab="flow lab")
        probe = session.create_device(name="probe")
        shank = session.create_electrode_group("shank", description="one", location="CA1", device=probe)
        for _ in range(2):
            session.add_electrode(group=shank, location="CA1")
        region = session.create_electrode_table_region([0, 1], "all")
        session.add_acquisition(pynwb.ecephys.ElectricalSeries(name="lfp", data=np.ones((4, 2)), electrodes=region, rate=100.0))
        clock = pynwb.TimeSeries(name="clock", data=[1.0, 2.0], unit="V", timestamps=[0.1, 0.2])
        session.add_acquisition(clock)
        session.add_acquisition(pynwb.TimeSeries(name="follower", data=[3.0, 4.0], unit="V", timestamps=clock))
        for number in range(rng.randint(1, 3)):
            data = pynwb.H5DataIO(np.arange(5.0), maxshape=(None,), compression=rng.choice([None, "gzip"]))
            session.add_acquisition(pynwb.TimeSeries(name=f"log{number}", data=data, unit="m", rate=10.0))
        session.add_epoch(0.0, 0.3, timeseries=[clock])
        with pynwb.NWBHDF5IO(name, "w") as io:
            io.write(session)

    def view(self, name: str) -> View:
        found: View = {}
        with pynwb.NWBHDF5IO(name, "r") as io:
            session = io.read()
            assert session.objects[session.object_id] is session  # which fails if two objects have one id
            found["/"] = {"identifier": session.identifier, "start": session.session_start_time}
            for key, series in session.acquisition.items():
                if not isinstance(series, pynwb.TimeSeries):
                    continue
                found[f"/acquisition/{key}"] = {"@description": series.description, "@comments": series.comments}
                found[f"/acquisition/{key}/data"] = {
                    "values": spelled(series.data[:]),
                    "@unit": series.unit,
                    "@conversion": series.conversion,
                }
                if series.timestamps is None:
                    found[f"/acquisition/{key}/starting_time"] = {"@rate": series.rate}
            for key, device in session.devices.items():
                found[f"/general/devices/{key}"] = {"@description": device.description}
            if session.electrodes is not None:
                found["/general/extracellular_ephys/electrodes"] = {"sites": [g.location for g in session.electrodes["group"][:]]}
        return found

    def extend(self, name: str, step: int) -> None:
        with pynwb.NWBHDF5IO(name, "a") as io:
            session = io.read()
            session.add_acquisition(pynwb.TimeSeries(name=f"added{step}", data=[4.0, 5.0], unit="V", rate=1.0))
            for series in session.acquisition.values():
                if isinstance(series, pynwb.TimeSeries) and getattr(series.data, "maxshape", ()) == (None,):
                    series.data.resize((len(series.data) + 1,))
                    series.data[-1] = 7
            io.write(session)


class PyTables:
    suffix = ".h5"

    def make(self, name: str, rng: random.Random) -> None:
        frame = pd.DataFrame({"speed": [1.5, 2.5, 4.0], "runs": [3, 4, 5], "rig": ["north", "south", "east"]})
        frame.to_hdf(name, key="frame", format="table", data_columns=["speed"])
        with tables.open_file(name, "a") as f:
            f.create_group("/", "rig", "The rig")._v_attrs.serial = np.int32(7)
            for number in range(rng.randint(2, 4)):
                where, filters = (
                    rng.choice(["/", "/rig"]),
                    tables.Filters(rng.choice([0, 5]), rng.choice(["zlib", "blosc", "blosc2", "bzip2"])),
                )
                log = f.create_earray(where, f"log{number}", obj=np.arange(700.0), chunkshape=(500,), filters=filters)
                log.attrs.units, log.attrs.gain, log.attrs.notes = "V", np.float32(1.5), {"kept": [1, 2]}
            events = f.create_table("/rig", "events", np.array([(i, i / 2) for i in range(3000)], [("code", "i4"), ("at", "f8")]))
            events.cols.code.create_csindex()

    def view(self, name: str) -> View:
        found: View = {}
        with tables.open_file(name) as f:
            for node in f.walk_nodes():
                path, attrs = node._v_pathname, node._v_attrs
                found[path] = {f"@{key}": repr(attrs[key]) for key in attrs._f_list("all") if key != "NROWS"}
                if isinstance(node, tables.Leaf) and not isinstance(node, tables.UnImplemented):
                    found[path] |= {"shape": tuple(map(int, node.shape)), "values": repr(np.asarray(node.read()).tolist())}
                if isinstance(node, tables.Table) and "code" in node.colnames:
                    assert len(node.read_where("code == -5")) == (node.col("code") == -5).sum(), f"the index of {path} is stale"
        if "/frame/table" in found and "@pandas_type" in found["/frame"]:
            found["/frame/table"]["frame"] = pd.read_hdf(name, "frame").to_csv()
        return found

    def extend(self, name: str, step: int) -> None:
        with tables.open_file(name, "a") as f:
            f.create_array("/", f"added{step}", np.array([4, 5]))
            for leaf in list(f.walk_nodes("/", "Leaf")):
                if isinstance(leaf, tables.EArray | tables.Table):
                    rows = leaf.nrows
                    leaf.append(leaf[:1])
                    leaf.flush()
                    assert leaf.nrows == rows + 1 and leaf[rows] == leaf[0], leaf


OWNERS: dict[str, Any] = {"netcdf": NetCDF(), "nwb": NWB(), "pytables": PyTables()}
