"""The fitted equation as a fluid file for CoolProp."""
