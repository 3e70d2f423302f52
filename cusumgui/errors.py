"""The errors that the product raises on purpose."""


class InputError(ValueError):
    """Bad input, or a target out of reach. The message names the value and what is allowed.

    Parameters
    ----------
    message : str
        What is wrong, as a sentence for the user.
    field : str, optional
        The name of the argument at fault, kept as the attribute `field`. None if no single one is.

    Examples
    --------
    >>> from cusumgui import InputError, NormalMean
    >>> try:
    ...     NormalMean(0, 1, sigma=-2)
    ... except InputError as error:
    ...     print(error.field, "|", error)
    sigma | sigma must be above 0, not -2.
    """

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class AccuracyError(ArithmeticError):
    """A result that cannot be computed to its stated accuracy. The message says why.

    It is raised in place of a number that might be wrong in the digits shown.
    """
