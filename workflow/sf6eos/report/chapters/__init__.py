"""One module a chapter, one function an item of `sf6eos.report.catalogue`."""
