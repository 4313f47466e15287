"""How a service says no. The message is written for the user."""


class RefusedError(Exception):
    def __init__(self, message: str, *, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class ForbiddenError(RefusedError):
    """Refused for who is asking, and not for what or when."""
