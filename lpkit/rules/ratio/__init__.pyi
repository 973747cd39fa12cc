from .bound_flipping import BoundFlipping as BoundFlipping
from .expand import Expand as Expand
from .harris import Harris as Harris
from .lexicographic import Lexicographic as Lexicographic
from .textbook import Textbook as Textbook
