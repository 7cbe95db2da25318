"""ThermoML, the format of NIST's archive."""
