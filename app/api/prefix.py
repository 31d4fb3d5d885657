"""Serving under a path prefix, whether or not the proxy in front takes it off."""

from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send


class Prefix:
    def __init__(self, app: ASGIApp, root_path: str) -> None:
        self.app, self._root = app, root_path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and not scope.get("root_path"):  # else the server saw to it
            root, path = self._root, scope["path"]
            if path == root:  # the page's links are relative, so it must end in a slash
                return await RedirectResponse(f"{root}/")(scope, receive, send)
            scope["root_path"] = root
            scope["path"] = path if path.startswith(f"{root}/") else root + path
        await self.app(scope, receive, send)
