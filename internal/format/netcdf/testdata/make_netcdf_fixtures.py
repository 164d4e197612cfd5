"""Has netCDF-C write the files in this folder: the same content in each classic format."""

from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

FORMS: dict[int, Any] = {1: "NETCDF3_CLASSIC", 2: "NETCDF3_64BIT_OFFSET", 5: "NETCDF3_64BIT_DATA"}

for version, form in FORMS.items():
    with netCDF4.Dataset(Path(__file__).parent / f"cdf{version}.nc", "w", format=form) as f:
        f.title = "Two masts"
        for name, length in ("time", None), ("height", 2), ("letters", 5), ("spare", 7):
            f.createDimension(name, length)
        variables: list[Any] = [
            ("time", "time", "f8", [0, 6, 12], {"units": "hours since 2024-03-01"}),
            ("height", "height", "f4", [10, 80], {"units": "m"}),
            ("wind", "time height", "i2", [[10, 20], [30, -1], [50, 60]], {"units": "m/s", "scale_factor": 0.5}),
            ("state", "time", "i1", [1, 2, 3], {"flag_values": np.array([1, 2, 3], "i1")}),
            ("sensor", "height letters", "S1", np.array([b"cup", b"sonic"]).view("S1").reshape(2, 5), {}),
            ("serial", "", "u8" if version == 5 else "i4", 4711, {}),
        ]
        for name, dims, dtype, stored, attrs in variables:
            variable = f.createVariable(name, dtype, dims.split(), fill_value=-1 if name == "wind" else None)
            variable.set_auto_maskandscale(False)
            variable.setncatts(attrs)
            variable[...] = stored
