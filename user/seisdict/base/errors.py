"""The one error and the one warning that users are meant to see."""


class SeisdictError(ValueError):
    """Bad input. The message is one line: what is wrong and what to do."""


class SeisdictWarning(UserWarning):
    """The run goes on, but the user should know. The message is one line."""
