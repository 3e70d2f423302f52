"""The errors that the product raises on purpose."""


class InputError(ValueError):
    """Bad input. The message names the field, the value and what is allowed.

    `field` is the name of the argument at fault, or None where no single one is.
    """

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class AccuracyError(ArithmeticError):
    """A result that cannot be had to its stated accuracy. The message says why."""
