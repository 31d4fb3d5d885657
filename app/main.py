"""The ASGI application, set up from the environment: `uvicorn app.main:app`."""

import argparse
import os
import sys

from steadymatch.core.threads import CORES

from .api.application import create_app
from .api.logs import configure_logs
from .heap import keep_freed_memory
from .settings import SettingsError, load_settings
from .startup import STARTUP_FAILURE, check_store


def _workers() -> int:
    """How many processes uvicorn was asked for. Each of them sees its command line."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    default = os.environ.get("UVICORN_WORKERS") or os.environ.get("WEB_CONCURRENCY") or "1"
    parser.add_argument("--workers", type=int, default=default)
    return int(parser.parse_known_args()[0].workers)


try:
    workers = _workers()
    settings = load_settings(workers)
    check_store(settings)
except SettingsError as error:
    print(f"steadymatch: {error}", file=sys.stderr)
    sys.exit(STARTUP_FAILURE)
configure_logs(settings.log_level)
keep_freed_memory()
CORES.count = max(1, CORES.count // max(1, workers))  # no worker borrows another's core
app = create_app(settings)
