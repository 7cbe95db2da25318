"""What an estimate is made from: constants, an ideal gas, and a look-alike."""
