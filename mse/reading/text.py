"""The one place where a user's file becomes text."""

from pathlib import Path

from mse.errors import Problem, ScenarioError


def read_text(path: Path) -> str:
    """A file's text, with its lines ending in a line feed."""
    try:
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        message = f"cannot be read: {error.strerror}."
    except UnicodeDecodeError:
        message = "is not UTF-8 text. Save it as that."
    raise ScenarioError([Problem(str(path), None, message)])
