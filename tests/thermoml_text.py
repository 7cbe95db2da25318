"""ThermoML text for the tests. Its authors and numbers are made up."""

from xml.sax.saxutils import escape

SF6 = ("sulfur hexafluoride", "F6S", "SFZCNBIFKDRMGX-UHFFFAOYSA-N")


def tag(path, text=""):
    for name in reversed(path.split("/")):
        text = f"<{name}>{text}</{name}>"
    return text


def record(label, rows, phases=(), author="Alpha, A.", year=2009, doi="", compound=SF6, std=None):
    """Of one property, in the first of the phases. From line 2 on, each line has one row: the
    value, after as many as are given of T in K and p in kPa."""
    citation = tag("sAuthor", escape(author)) + tag("yrPubYr", year) + tag("sDOI", doi)
    tags = ("sCommonName", "sFormulaMolec", "sStandardInChIKey")
    number = tag("RegNum/nOrgNum", 1)
    name = tag("Property-MethodID/PropertyGroup/Group/ePropName", label)
    name += "".join(tag("PropPhaseID/ePropPhase", phase) for phase in phases[:1])
    variables = [("eTemperature", "Temperature, K"), ("ePressure", "Pressure, kPa")]
    block = tag("Component", number) + tag("Property", tag("nPropNumber", 1) + name)
    block += "".join(tag("PhaseID/ePhase", phase) for phase in phases)
    for i, (kind, variable) in enumerate(variables):
        block += tag(
            "Variable", tag("nVarNumber", i) + tag(f"VariableID/VariableType/{kind}", variable)
        )
    stated = tag("PropUncertainty/nStdUncertValue", std) if std else ""
    for *state, own in rows:
        given = (tag("nVarNumber", i) + tag("nVarValue", x) for i, x in enumerate(state))
        value = tag("PropertyValue", tag("nPropNumber", 1) + tag("nPropValue", own) + stated)
        block += "\n" + tag("NumValues", "".join(tag("VariableValue", x) for x in given) + value)
    head = tag("Citation", citation) + tag("Compound", number + "".join(map(tag, tags, compound)))
    return tag("DataReport", head + tag("PureOrMixtureData", block))


def paper(states, *about, **named):
    """A record of densities in kg/m3."""
    return record("Mass density, kg/m3", states, (), *about, **named)
