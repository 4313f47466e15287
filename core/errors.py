"""A service's refusals. The message is written for the user."""


class RefusedError(Exception):
    def __init__(self, message: str, *, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class ForbiddenError(RefusedError):
    """The user lacks the permission, whatever the data or the date."""
