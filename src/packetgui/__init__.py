"""A packet radio terminal for AX.25.

The public interface is the command line, the device URLs and the stored formats. Every module is internal.
"""

__version__ = "0.1.0"
__all__ = ["__version__"]
