"""The `steadymatch` command. Heavy imports wait until a subcommand needs them."""

import argparse
import os
import signal
import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack

from app import match_command


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="steadymatch",
        description="Min-cost perfect matchings that stay stable when points arrive or leave.",
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    serve = commands.add_parser(
        "serve",
        help="run the HTTP service",
        description="Run the HTTP service. Its settings are STEADYMATCH_* environment variables.",
    )
    serve.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    serve.add_argument("--port", type=int, default=8000, help="default: %(default)s")
    serve.add_argument(
        "--workers", type=int, default=1, help="processes; more than 1 needs SQLite or Redis"
    )
    serve.set_defaults(run=_serve)

    match = commands.add_parser("match", help="match the points in a file, with no server")
    match_command.add_arguments(match)
    match.set_defaults(run=match_command.run)

    args = parser.parse_args(argv)
    return int(args.run(args))


def _serve(args: argparse.Namespace) -> int:
    import uvicorn

    from app.api.logs import configure_logs
    from app.settings import SettingsError, load_settings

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
            "app.main:app",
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


if __name__ == "__main__":
    sys.exit(main())
