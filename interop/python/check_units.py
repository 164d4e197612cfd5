"""pint judges conversions and products; ontolutils' copy of QUDT judges IRIs."""

import json
import math
import pathlib
import sys

import pint

registry = pint.UnitRegistry()

# The differences that docs/units.md lists, besides mcd, which is a microday to pint.
READ_OTHERWISE = ("css_pixel", "gauss", "attometer_per_second")
NOT_IN_PINT = {"dBZ", "ppb", "string"}


def names():
    print("\n".join(registry))


def prefixes():
    print("\n".join(filter(None, registry._prefixes)))


def read(spelling):
    try:
        return registry.Unit(spelling)
    except (pint.UndefinedUnitError, pint.OffsetUnitCalculusError):
        return None


def same(a, b):
    return math.isclose(a, b, rel_tol=1e-10)


def conversions(cases):
    """Each case is converted from a spelling that pint must know."""
    for c in cases:
        want = registry.Quantity(c["Value"], c["From"]).to(c["To"]).magnitude
        assert same(c["Got"], want), (c, want)
    assert len({c["From"] for c in cases}) > 200
    print(f"{len(cases)} conversions")


def sweep(cases):
    """Whatever both read has the same size, and pint reads our spelling of it."""
    wrong, judged, foreign = [], 0, set()
    for c in cases:
        ours, theirs = read(c["Respelled"]), read(c["From"])
        if ours is None:
            foreign.add(c["Respelled"])
        if theirs is None or str(theirs).endswith(READ_OTHERWISE) or c["Respelled"] == "mcd":
            continue
        try:
            want = registry.Quantity(c["Value"], theirs).to(c["To"]).magnitude
        except pint.DimensionalityError as e:
            want = e
        judged += 1
        if isinstance(want, Exception) or not same(c["Got"], want) or not c["Offset"] and ours != theirs and not equal(ours, theirs):
            wrong.append((c["From"], c["Respelled"], c["Got"], want, theirs))
    assert not wrong, "\n".join(map(str, wrong[:50]))
    assert foreign == NOT_IN_PINT, foreign
    print(f"{len(cases)} names, {judged} of them known to pint")


def equal(a, b):
    return a is not None and a.is_compatible_with(b) and same(registry.Quantity(1, a).to(b).magnitude, 1)


def products(cases):
    for c in cases:
        a, b = registry.Quantity(1.0, c["A"]), registry.Quantity(1.0, c["B"])
        for op, want in (("Mul", lambda a, b: a * b), ("Div", lambda a, b: a / b), ("Pow", lambda a, _: a**-1.5)):
            try:
                assert (units := want(a, b).units) == registry.Unit(c[op]), (c, op, units)
            except pint.OffsetUnitCalculusError:
                assert c[op] == "refused", (c, op)
    print(f"{3 * len(cases)} products, quotients and powers")


def qudt(iris):
    from ontolutils.namespacelib import qudt_unit

    source = pathlib.Path(qudt_unit.__file__).read_text()
    missing = [iri for iri in iris if f'"{iri}"' not in source]
    assert not missing, missing
    print(f"{len(iris)} IRIs")


if __name__ == "__main__":
    globals()[sys.argv[1]](*(json.loads(pathlib.Path(name).read_text()) for name in sys.argv[2:]))
