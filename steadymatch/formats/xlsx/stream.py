"""The bytes of a workbook."""

import io
from typing import Any

from steadymatch.core.stop import Stop


class StoppableBytes(io.BytesIO):
    """Lets a stop end the packing and unpacking that openpyxl does within one call."""

    def __init__(self, data: bytes, stop: Stop) -> None:
        super().__init__(data)
        self._stop = stop

    def read(self, size: int | None = -1) -> bytes:
        self._check()
        return super().read(size)

    def write(self, data: Any) -> int:
        self._check()
        return super().write(data)

    def _check(self) -> None:
        """Only once, so that the archive can still close."""
        if self._stop.flag[0]:
            stop, self._stop = self._stop, Stop()
            stop.check()
