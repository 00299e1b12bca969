"""Words an error in a user's code as one message, with its file and line."""

import traceback

plugin_files: set[str] = set()
"""Every file that has been loaded as a plugin."""


def plugin_fault(error: BaseException) -> str | None:
    """The error, at the last line of a plugin file that led to it. None if none did."""
    kind = type(error).__name__
    if isinstance(error, SyntaxError) and error.filename:
        return f"{error.filename}:{error.lineno}: {kind}: {error.msg}"
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if frame.filename in plugin_files:
            return f"{frame.filename}:{frame.lineno}: {kind}: {error}"
    return None
