"""Who may use the control API: never another site's page, and only the token's holders."""

import re
from collections.abc import Mapping
from hashlib import sha256
from hmac import compare_digest
from http import HTTPStatus

from gateways.addresses import is_loopback, parse_address
from gateways.control.calls import ControlError
from gateways.settings import ControlSettings

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::[0-9]*)?", re.ASCII)
_OWN_SITES = ("same-origin", "none")  # "none" is an address typed into the browser


class Access:
    def __init__(self, settings: ControlSettings) -> None:
        self._digest = _digest(settings.token) if settings.token else None
        self._names = {"localhost", parse_address(settings.listen)[0].lower()}

    def check_site(self, headers: Mapping[str, str]) -> None:
        """A page cannot forge these headers. Other clients send at most the first."""
        host = headers.get("Host", "").lower()
        # A page that rebinds its own name to this address still lacks the token.
        if host and self._digest is None and not self._is_local(host):
            remedy = "use localhost or 127.0.0.1, or give the venue a token"
            raise _forbidden(f"Host {host[:80]!a} is not a loopback name: {remedy}")
        origin = headers.get("Origin")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            raise _forbidden(f"Origin {origin[:80]!a}: another site's page may not use this API")
        site = headers.get("Sec-Fetch-Site", "none")
        if site not in _OWN_SITES:  # an image or a script is fetched with no Origin
            raise _forbidden(
                f"Sec-Fetch-Site {site[:80]!a}: another site's page may not use this API"
            )

    def check_token(self, headers: Mapping[str, str]) -> None:
        if self._digest is None:
            return
        scheme, _, token = headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            cause = "expected the venue's token, as the header Authorization: Bearer TOKEN"
            raise ControlError(HTTPStatus.UNAUTHORIZED, cause)
        if not compare_digest(_digest(token.strip(" \t")), self._digest):
            raise ControlError(HTTPStatus.UNAUTHORIZED, "the token is wrong")

    def _is_local(self, host: str) -> bool:
        """On any port, since one may be forwarded here."""
        match = _HOST.fullmatch(host)
        name = (match[1] or match[2]) if match else ""
        return name in self._names or is_loopback(name)


def _digest(token: str) -> bytes:
    """Digests have one length, so comparing them does not reveal the token's."""
    return sha256(token.encode(errors="surrogatepass")).digest()


def _forbidden(cause: str) -> ControlError:
    return ControlError(HTTPStatus.FORBIDDEN, cause)
