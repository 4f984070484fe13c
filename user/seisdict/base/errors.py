"""The one error that users are meant to see."""


class SeisdictError(ValueError):
    """Bad input. The message is one line: what is wrong and what to do."""
