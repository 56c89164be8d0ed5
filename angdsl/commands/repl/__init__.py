"""angdsl on a terminal."""


def interact() -> int:
    """Run the REPL until the user leaves it."""
    from .loop import Repl  # prompt_toolkit is slow to import

    return Repl().run()
