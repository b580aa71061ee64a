"""The control API's token: where it comes from, and when a venue must have one."""

import os

from msgspec.structs import replace

from c2sim.configuration.shape import KeyProblemError, check_shape
from c2sim.errors import UsageError
from gateways.addresses import is_loopback, resolve
from gateways.setting_values import Token
from gateways.settings import ControlSettings, Settings

TOKEN_VARIABLE = "C2SIM_CONTROL_TOKEN"


def with_environment_token(settings: Settings) -> Settings:
    token = os.environ.get(TOKEN_VARIABLE)
    if not token:  # a variable left blank must not take the file's token away
        return settings
    try:
        check_shape(os.fsencode(token).decode("latin-1"), Token, TOKEN_VARIABLE)
    except KeyProblemError as error:
        raise UsageError(str(error)) from None
    return replace(settings, control=replace(settings.control, token=token))


def check_exposure(control: ControlSettings) -> None:
    """Not part of loading, since a client reads the same file and may have no token."""
    if control.token:
        return
    try:
        exposed = [ip for ip in resolve(control.listen) if not is_loopback(ip)]
    except OSError as error:
        problem = f"cannot resolve {control.listen}: {error.strerror}"
        raise UsageError(f"control.listen: {problem}") from None
    if exposed:
        address = control.listen + ("" if exposed[0] in control.listen else f" ({exposed[0]})")
        remedy = f"set control.token or {TOKEN_VARIABLE}"
        raise UsageError(f"control.listen: {address} is not loopback, so needs a token: {remedy}")
