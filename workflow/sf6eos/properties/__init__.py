"""The property engine behind `sf6eos.load`, and the tables it writes."""
