"""ThermoML text for the tests. Its authors and numbers are made up."""

from xml.sax.saxutils import escape

SF6 = ("sulfur hexafluoride", "F6S", "SFZCNBIFKDRMGX-UHFFFAOYSA-N")


def tag(path, text=""):
    for name in reversed(path.split("/")):
        text = f"<{name}>{text}</{name}>"
    return text


def paper(states, author="Alpha, A.", year=2009, doi="", compound=SF6, std=None):
    """A record of densities, one (T in K, p in kPa, rho in kg/m3) a line from line 2 on."""
    citation = tag("sAuthor", escape(author)) + tag("yrPubYr", year) + tag("sDOI", doi)
    tags = ("sCommonName", "sFormulaMolec", "sStandardInChIKey")
    number = tag("RegNum/nOrgNum", 1)
    name = tag("Property-MethodID/PropertyGroup/Group/ePropName", "Mass density, kg/m3")
    variables = [("eTemperature", "Temperature, K"), ("ePressure", "Pressure, kPa")]
    block = tag("Component", number) + tag("Property", tag("nPropNumber", 1) + name)
    for i, (kind, label) in enumerate(variables):
        block += tag(
            "Variable", tag("nVarNumber", i) + tag(f"VariableID/VariableType/{kind}", label)
        )
    stated = tag("PropUncertainty/nStdUncertValue", std) if std else ""
    for *state, rho in states:
        given = (tag("nVarNumber", i) + tag("nVarValue", x) for i, x in enumerate(state))
        value = tag("PropertyValue", tag("nPropNumber", 1) + tag("nPropValue", rho) + stated)
        block += "\n" + tag("NumValues", "".join(tag("VariableValue", x) for x in given) + value)
    head = tag("Citation", citation) + tag("Compound", number + "".join(map(tag, tags, compound)))
    return tag("DataReport", head + tag("PureOrMixtureData", block))
