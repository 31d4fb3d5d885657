"""Ending a start that cannot succeed, with its cause."""

import multiprocessing
import os
import signal
from contextlib import closing
from typing import NoReturn

from .settings import PREFIX, Settings, SettingsError
from .store import open_store
from .store.base import StoreMisconfigured, StoreUnavailable

STARTUP_FAILURE = 3  # the exit status after which uvicorn does not start a worker again
FAILURE_FILE = "STEADYMATCH_FAILURE_FILE"  # the variable by which `serve` asks to be told


def check_store(settings: Settings) -> None:
    """A store that is merely down passes, since it may come up later."""
    try:
        with closing(open_store(settings.store, settings.store_max_bytes)) as store:
            store.ping()
    except StoreMisconfigured as error:
        raise SettingsError(f"{PREFIX}STORE: {error}.") from None
    except StoreUnavailable:
        return


def abort_start() -> NoReturn:
    """End this worker from any thread, and the process that would start it again and again."""
    parent = multiprocessing.parent_process()
    if (path := os.environ.get(FAILURE_FILE)) and parent and parent.pid:
        os.close(os.open(path, os.O_CREAT))
        os.kill(parent.pid, signal.SIGTERM)
    os._exit(STARTUP_FAILURE)
