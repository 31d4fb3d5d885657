"""`steadymatch serve`: the service under uvicorn."""

import argparse
import os
import signal
import sys
import tempfile
from contextlib import ExitStack

import uvicorn

from .api.logs import configure_logs
from .settings import SettingsError, load_settings


def serve(args: argparse.Namespace) -> int:
    try:
        if args.workers < 1 or not 0 <= args.port <= 65535:
            raise SettingsError("--workers must be at least 1, and --port between 0 and 65535.")
        settings = load_settings(args.workers)
    except SettingsError as error:
        print(f"steadymatch: {error}", file=sys.stderr)
        return 2
    configure_logs(settings.log_level)
    os.environ["UVICORN_WORKERS"] = str(args.workers)  # for app.main's own check
    # uvicorn raises SIGTERM again once it has drained. Leaving this way runs the clean-up below.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with ExitStack() as stack:
        if args.workers > 1 and "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
            folder = tempfile.TemporaryDirectory(prefix="steadymatch-metrics-")
            os.environ["PROMETHEUS_MULTIPROC_DIR"] = stack.enter_context(folder)
        uvicorn.run(
            f"{__package__}.main:app",
            host=args.host,
            port=args.port,
            workers=args.workers,
            log_config=None,
            access_log=False,
            server_header=False,
            ws="none",
            timeout_keep_alive=75,  # longer than a proxy's, so that the proxy closes first
            timeout_worker_healthcheck=60,  # a worker that is compiling answers slowly
        )
    return 0
