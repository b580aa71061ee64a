"""Listening addresses."""

import errno
import ipaddress
import re
import socket

_LABEL = r"[A-Za-z0-9_-]{1,63}"
_IPV6 = r"[0-9A-Fa-f]*:[0-9A-Fa-f:]+"
_ADDRESS = re.compile(rf"(?:(?:\[({_IPV6})\]|({_LABEL}(?:\.{_LABEL})*))?:)?([0-9]{{1,5}})")
_MAX_PORT = 65_535
_BACKLOG = 512


class ListenError(Exception):
    pass


def parse_address(address: str) -> tuple[str, int]:
    """A port alone means loopback."""
    match = _ADDRESS.fullmatch(address)
    if match is None or int(match[3]) > _MAX_PORT:
        raise ValueError('expected an address such as "127.0.0.1:9001", with a port up to 65535')
    return match[1] or match[2] or "127.0.0.1", int(match[3])


def format_address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def is_loopback(ip: str) -> bool:
    """False for a name, whatever it resolves to."""
    try:
        return ipaddress.ip_address(ip).is_loopback
    except ValueError:
        return False


def resolve(address: str) -> list[str]:
    """The IP addresses that `listen` might bind."""
    host, port = parse_address(address)
    return [str(each[4][0]) for each in socket.getaddrinfo(host, port, _family(host))]


def listen(address: str, owner: str, key: str = "listen") -> socket.socket:
    host, port = parse_address(address)
    try:
        return socket.create_server((host, port), family=_family(host), backlog=_BACKLOG)
    except OSError as error:
        cause = error.strerror
        if error.errno == errno.EADDRINUSE:
            cause = f"the address is already in use. Stop what holds it, or change `{key}`"
        raise ListenError(f"{owner} cannot listen on {address}: {cause}") from None


def bound_address(listener: socket.socket) -> str:
    return format_address(*listener.getsockname()[:2])


def _family(host: str) -> socket.AddressFamily:
    return socket.AF_INET6 if ":" in host else socket.AF_INET
