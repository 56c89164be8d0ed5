"""The built-in functions, one module for each topic. Importing a topic registers its functions."""

from importlib import import_module
from pkgutil import iter_modules

from .registry import BUILTINS

for _topic in iter_modules(__path__):
    import_module(f"{__name__}.{_topic.name}")

__all__ = ["BUILTINS"]
