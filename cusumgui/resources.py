"""Where the files that ship with the product are."""

from pathlib import Path


def shipped(*parts: str) -> Path:
    """The path of a shipped file or folder, named as in a checkout.

    For example `shipped("resources", "examples")` or `shipped("docs", "index.md")`. A wheel and
    a frozen build hold both folders in `cusumgui/shipped/`.
    """
    package = Path(__file__).resolve().parent
    bundle = package / "shipped"
    return (bundle if bundle.is_dir() else package.parent).joinpath(*parts)
