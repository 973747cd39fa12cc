"""A toolkit for linear programming in which every part can be read and exchanged.

Start with `read` or `Problem`, and `solve`. The public names are listed in `__init__.pyi`. Each is
imported when it is first used, so that a program waits only for what it needs.
"""

import lazy_loader

__version__ = "0.2.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__all__.remove("interfaces")  # each of its modules needs another library
