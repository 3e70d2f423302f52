"""What a class that is to be registered has left out."""

import inspect


def missing_parts(*classes: type) -> list[str]:
    """The names of the classes' abstract methods, and of their class variables with no value."""
    missing = []
    for part in classes:
        missing += [
            name
            for name in dir(part)
            if getattr(getattr(part, name, None), "__isabstractmethod__", False)
        ]
        missing += [
            name
            for base in part.__mro__
            for name, hint in inspect.get_annotations(base).items()
            if "ClassVar" in str(hint) and not hasattr(part, name)
        ]
    return list(dict.fromkeys(missing))
