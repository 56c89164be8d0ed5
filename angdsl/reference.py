"""Prints the function reference: python -m angdsl.reference > docs/functions.md"""

import sys

from .commands.reference import function_reference
from .session import Session

if __name__ == "__main__":
    sys.stdout.write(function_reference(Session()))
