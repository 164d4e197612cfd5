"""The library of UDUNITS-2 says which spellings are units, and how they convert."""

import ctypes
import json
import math
import pathlib
import re
import sys
from xml.etree import ElementTree

UTF8, pointer = 2, ctypes.c_void_p
library = ctypes.CDLL("libudunits2.so.0")


def function(name, result, *parameters):
    return ctypes.CFUNCTYPE(result, *parameters)((name, library))


function("ut_set_error_message_handler", pointer, pointer)(ctypes.cast(library.ut_ignore, pointer))
system = function("ut_read_xml", pointer, ctypes.c_char_p)(None)
ut_parse = function("ut_parse", pointer, pointer, ctypes.c_char_p, ctypes.c_int)
ut_get_converter = function("ut_get_converter", pointer, pointer, pointer)
cv_convert = function("cv_convert_double", ctypes.c_double, pointer, ctypes.c_double)

# The differences that docs/units.md lists: spellings with another size here, with or without a prefix.
OTHER_SIZE = re.compile(r"(?i)(?<!_)(years?|yr|months?|calories?|cal|footcandles?)$")
OTHER_MEANING = {"gal", "oz", "nt", "nmi", "mph", "kph", "mH2O", "Mil"}


def parse(spelling):
    return ut_parse(system, spelling.encode(), UTF8)


def spellings():
    """Prints each name, plural and symbol of the database, in three cases and with prefixes, and a unit to convert it to."""
    status = ctypes.c_int()
    path = function("ut_get_path_xml", ctypes.c_char_p, ctypes.c_char_p, pointer)(None, ctypes.byref(status))
    files = [ElementTree.parse(name) for name in sorted(pathlib.Path(path.decode()).parent.glob("udunits2*.xml"))]
    prefixes = [e.text for f in files for prefix in f.iter("prefix") for e in prefix if e.tag in ("name", "symbol")]
    found = {}
    for unit in (unit for f in files for unit in f.iter("unit")):
        symbols = [e.text for e in unit.iter("symbol")]
        names = [e.text.strip() for e in unit.iter() if e.tag in ("singular", "plural")]
        plurals = [plural for name in names for plural in (name + "s", name + "es", name[:-1] + "ies")]
        forms = [form for name in names + plurals for form in (name, name.upper(), name.title()) if name.isascii()]
        usable = ["d", "centi"] if "lg(" in unit.findtext("def", "") else prefixes  # the library overflows with the others
        for spelling in symbols + names + forms + [prefix + stem for prefix in usable for stem in symbols + names[:1]]:
            if parse(spelling) and "2006" not in spelling:  # it reads that name's year as a power, except in the plural
                found.setdefault(spelling, base_units(spelling))
    print(json.dumps(found))


def base_units(spelling):
    """Spells a unit's kind without the names that are being judged."""
    text, by_definition = ctypes.create_string_buffer(200), 8
    function("ut_format", ctypes.c_int, pointer, pointer, ctypes.c_size_t, ctypes.c_uint)(parse(spelling), text, 200, by_definition)
    definition = text.value.decode().split(" @ ")[0]
    return definition[definition.index("lg(") :] if "lg(" in definition else definition.split()[-1]


def conversions(cases):
    """The database has seven digits, and older values of some constants."""
    wrong, judged = [], 0
    for c in cases:
        converter = ut_get_converter(parse(c["From"]), parse(c["To"]))
        want = cv_convert(converter, c["Value"]) if converter else math.nan
        if c["From"] not in OTHER_MEANING and not OTHER_SIZE.search(c["From"]):
            judged += 1
            if not math.isclose(c["Got"], want, rel_tol=2e-6):
                wrong.append((c["From"], c["To"], c["Got"], want))
    assert not wrong, f"{len(wrong)} differ:\n" + "\n".join(map(str, wrong[:80]))
    print(f"{judged} conversions")


def taken(candidates):
    print(json.dumps({spelling: base_units(spelling) for spelling in candidates if parse(spelling)}))


if __name__ == "__main__":
    globals()[sys.argv[1]](*(json.loads(pathlib.Path(name).read_text()) for name in sys.argv[2:]))
