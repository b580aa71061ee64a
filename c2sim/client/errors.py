"""What the clients raise."""

from c2sim.client.reports import Report


class ClientError(Exception):
    pass


class LoginError(ClientError):
    """The venue could not be reached, or refused the login."""


class SessionError(ClientError):
    """The session is over, and the client will not connect again."""


class RejectedError(ClientError):
    def __init__(self, report: Report) -> None:
        text = report.text or report.kind.replace("-", " ")  # some BOE refusals have only a code
        super().__init__(f"{report.code}: {text}" if report.code else text)
        self.report = report
        self.code = report.code


class ControlError(ClientError):
    """`status` is the HTTP status, or 0 if there was no answer."""

    def __init__(self, status: int, cause: str) -> None:
        super().__init__(cause)
        self.status = status
