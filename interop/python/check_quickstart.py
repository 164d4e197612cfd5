"""A peer sees the values, coordinates and annotations that the quickstart wrote."""

import json
import os
import re
import sys
import tempfile

import numpy as np

TIME = np.linspace(0, np.pi / 4, 21)
VEL = np.sin(2 * np.pi * 3 * TIME)
PRESSURE = 101325 - 0.6 * VEL**2
PERSON = "http://xmlns.com/foaf/0.1/Person"
NAME = "http://xmlns.com/foaf/0.1/name"
AUTHOR = "https://schema.org/author"


def close(got, want):
    np.testing.assert_allclose(got, want, rtol=1e-13, atol=1e-13)


def with_h5py(path, _):
    import h5py

    with h5py.File(path) as f:
        assert f.id.get_create_plist().get_version()[0] == 3
        attrs = dict(f.attrs)
        assert re.fullmatch("sha256:[0-9a-f]{64}", attrs.pop("CONVENTION_HASH"))
        assert attrs == {"data_type": "experimental", "CONVENTION_NAME": "pipe-lab"}
        assert f["time"].is_scale
        for name, values, units in [("time", TIME, "s"), ("vel", VEL, "m/s"), ("subgrp/pressure", PRESSURE, "Pa")]:
            close(f[name][()], values)
            assert f[name].attrs["units"] == units
        for name in ("vel", "subgrp/pressure"):
            assert f[name].dims[0][0] == f["time"]
            assert h5py.h5ds.is_attached(f[name].id, f["time"].id, 0)
        assert f["contact"].attrs["RDF_TYPE"] == PERSON
        assert json.loads(f["contact"].attrs["RDF_PREDICATE"]) == {"SELF": AUTHOR, "name": NAME}


def with_xarray(path, _):
    import xarray as xr

    with xr.open_datatree(path, engine="h5netcdf") as tree:
        vel, pressure = tree["vel"], tree["subgrp/pressure"]
        assert vel.dims == pressure.dims == ("time",)
        close(vel, VEL)
        close(pressure, PRESSURE)
        close(vel.time, TIME)
        close(pressure.time, TIME)
        assert (vel.units, vel.time.units, tree.attrs["data_type"]) == ("m/s", "s", "experimental")
        assert round(float(vel.sel(time=2, method="nearest")), 4) == 0.7855
        assert tree["contact"].attrs["RDF_TYPE"] == PERSON


def with_h5rdmtoolbox(path, convention):
    import h5rdmtoolbox as h5tbx
    import rdflib

    with h5tbx.File(path) as f:
        vel = f["vel"][()]
        close(vel, VEL)
        close(vel.time, TIME)
        close(f["subgrp/pressure"][()].time, TIME)
        point = f["vel"].sel(time=2, method="nearest")
        assert (round(float(point), 4), round(float(point.time), 4)) == (0.7855, 0.7854)
        assert f["contact"].rdf.type == PERSON
        assert f["contact"].rdf.predicate["name"] == NAME
        assert f["contact"].rdf.predicate["SELF"] == AUTHOR
    theirs = rdflib.Graph().parse(data=h5tbx.serialize(path, fmt="ttl", file_uri="https://example.org/data/"))
    ours = rdflib.Graph().parse(path + ".jsonld", format="json-ld")
    assert len(theirs) > 60
    # Ours also has the scales, and the general class of each attribute.
    extra = {t for t in ours if t[1] == rdflib.DCTERMS.references or any(n.endswith(("@CLASS", "@NAME", "#Attribute")) for n in t)}
    assert set(theirs) == set(ours) - extra, set(theirs) ^ (set(ours) - extra)

    lab = h5tbx.convention.from_yaml(convention, overwrite=True)
    with h5tbx.use(lab):
        assert lab.validate(path) == []


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:  # h5RDMtoolbox installs conventions per user
        os.environ.update(XDG_DATA_HOME=home, XDG_CACHE_HOME=home)
        globals()["with_" + sys.argv[1]](*sys.argv[2:])
