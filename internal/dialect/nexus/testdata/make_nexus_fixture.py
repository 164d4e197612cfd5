"""Has the HDF4 library write scan.hdf, as the NeXus API lays such a file out."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pyhdf.V  # noqa: F401  (HDF.vgstart needs it)
from pyhdf.HDF import HC, HDF
from pyhdf.SD import SD, SDC

FIELDS: dict[str, Any] = {"counts": [[1, 2, 3], [4, 5, 6]], "angle": [10, 20], "time_of_flight": [0, 2, 4, 6], "scaling_factor": [0.5]}

if __name__ == "__main__":
    os.chdir(Path(__file__).parent)
    sd = SD("scan.hdf", SDC.WRITE | SDC.CREATE | SDC.TRUNC)
    hdf = HDF("scan.hdf", HC.WRITE)
    groups = hdf.vgstart()
    for name, kind in ("data", "NXdata"), ("other", "Plain"):
        group = groups.create(name)
        group._class = kind
        for label, values in FIELDS.items():
            field = sd.create(label, SDC.FLOAT64, np.shape(values))
            field[:] = np.array(values, "f8")
            if label == "counts":
                field.signal, field.axes = 1, "angle:time_of_flight"
            group.add(HC.DFTAG_NDG, field.ref())
            field.endaccess()
        group.detach()
    for close in groups.end, sd.end, hdf.close:
        close()
