"""One package a file format. Each gives a `Reading` of `Record`s in SI units."""
