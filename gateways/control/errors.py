"""Every error as {"error": cause}, whether a handler or aiohttp finds it."""

from http import HTTPStatus

from aiohttp import web


def error_response(status: int, cause: str) -> web.Response:
    response = web.json_response({"error": cause}, status=status)
    if status == HTTPStatus.UNAUTHORIZED:
        response.headers["WWW-Authenticate"] = 'Bearer realm="c2sim"'
    if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
        response.force_close()  # a stranger may not queue more requests
    return response


def from_aiohttp(request: web.BaseRequest, error: web.HTTPException) -> web.Response:
    cause = f"{request.method} {request.path}: {error.reason.lower()}"
    response = error_response(error.status, cause)
    if "Allow" in error.headers:
        response.headers["Allow"] = error.headers["Allow"]
    return response
