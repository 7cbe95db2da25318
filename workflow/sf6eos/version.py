"""The version of the package, below every module that records it."""

__version__ = "0.5.0"
