"""Has the HDF4 library write the files in this folder: made-up values in the layout of three MODIS products."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pyhdf.V  # noqa: F401  (HDF.vgstart needs it)
from pyhdf.HDF import HC, HDF
from pyhdf.SD import SD, SDC

CORE = """GROUP = INVENTORYMETADATA
  GROUP = COLLECTIONDESCRIPTIONCLASS
    OBJECT = SHORTNAME
      VALUE = "{}"
    END_OBJECT = SHORTNAME
  END_GROUP = COLLECTIONDESCRIPTIONCLASS
END_GROUP = INVENTORYMETADATA
END
"""
TILE = """XDim=2
YDim=2
UpperLeftPointMtrs=(0.000000,5559752.598333)
LowerRightMtrs=(1111950.519667,4447802.078667)
Projection=GCTP_SNSOID
ProjParams=(6371007.181000,0,0,0,0,0,0,0,0,0,0,0,0)
SphereCode=-1
"""


def write(
    product: str, kind: str, structure: str, about: str, name: str, stored: Any, factors: tuple[float, float], valid: list[int]
) -> None:
    dims = ["YDim", "XDim"] if kind == "Grid" else ["Along", "Across"]
    listed = f'GROUP=DataField\nOBJECT=DataField_1\nDataFieldName="{name}"\nDimList=("{dims[0]}","{dims[1]}")\nEND_OBJECT\nEND_GROUP\n'
    sd = SD(f"{product}.hdf", SDC.WRITE | SDC.CREATE | SDC.TRUNC)
    sd.attr("CoreMetadata.0").set(SDC.CHAR8, CORE.format(product))
    text = f'GROUP={kind}Structure\nGROUP={kind.upper()}_1\n{kind}Name="{structure}"\n{about}{listed}END_GROUP\nEND_GROUP\nEND\n'
    sd.attr("StructMetadata.0").set(SDC.CHAR8, text)
    field = sd.create(name, SDC.INT16, (2, 2))
    for axis, dim in enumerate(dims):
        field.dim(axis).setname(f"{dim}:{structure}")
    field.setfillvalue(-999)
    field.setrange(*valid)
    field[:] = np.array(stored, "i2")
    if kind == "Grid":
        field.setcal(factors[0], 0, factors[1], 0, SDC.FLOAT32)
    else:
        field.scale_factor, field.add_offset = factors
    hdf = HDF(f"{product}.hdf", HC.WRITE)
    groups = hdf.vgstart()
    outer, inner = groups.create(structure), groups.create("Data Fields")
    outer._class, inner._class = kind.upper(), f"{kind.upper()} Vgroup"
    outer.insert(inner)
    inner.add(HC.DFTAG_NDG, field.ref())
    for close in inner.detach, outer.detach, groups.end, field.endaccess, sd.end, hdf.close:
        close()


if __name__ == "__main__":
    os.chdir(Path(__file__).parent)
    write("MOD11A1", "Grid", "MODIS_Grid_Daily_1km_LST", TILE, "Emis_31", [[245, 250], [-999, 0]], (0.002, 0.49), [1, 255])
    write("MOD13A2", "Grid", "MODIS_Grid_16DAY_1km_VI", TILE, "NDVI", [[5000, 7500], [-999, -3000]], (10000.0, 0.0), [-2000, 10000])
    write("MOD06_L2", "Swath", "mod06", "", "Cloud_Top_Temperature", [[11225, 0], [-999, 20001]], (0.01, -15000.0), [0, 20000])
