"""`steadymatch serve`: the service under uvicorn."""

import argparse
import os
import signal
import sys
import tempfile
from contextlib import ExitStack

import uvicorn

from .api.logs import configure_logs
from .settings import PREFIX, SettingsError, load_settings
from .startup import FAILURE_FILE, STARTUP_FAILURE, check_store


def serve(args: argparse.Namespace) -> int:
    try:
        if args.workers < 1 or not 0 <= args.port <= 65535:
            raise SettingsError("--workers must be at least 1, and --port between 0 and 65535.")
        if root_path := getattr(args, "root_path", ""):
            os.environ[f"{PREFIX}ROOT_PATH"] = root_path
        settings = load_settings(args.workers)
        check_store(settings)
    except SettingsError as error:
        print(f"steadymatch: {error}", file=sys.stderr)
        return 2
    configure_logs(settings.log_level)
    os.environ["UVICORN_WORKERS"] = str(args.workers)  # for app.main's own check
    # uvicorn raises SIGTERM again once it has drained. Leaving this way runs the clean-up below.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with ExitStack() as stack:
        if args.workers > 1:
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="steadymatch-"))
            os.environ.setdefault("PROMETHEUS_MULTIPROC_DIR", folder)
            os.environ[FAILURE_FILE] = os.path.join(folder, "failed")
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
        return STARTUP_FAILURE if os.path.exists(os.environ.get(FAILURE_FILE, "")) else 0
