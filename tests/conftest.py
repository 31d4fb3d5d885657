import os

import pytest

from tests.servers import Service


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """A real uvicorn on loopback with the default settings."""
    with Service(tmp_path_factory.mktemp("service")) as running:
        yield running


@pytest.fixture(scope="session")
def server(service):
    """Its base URL."""
    return service.url


@pytest.fixture(scope="session")
def http(service):
    """A client for it."""
    return service.http


def pytest_sessionfinish(session):
    """In CI every part is installed, so a skipped test is a failure."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("CI") and reporter.stats.get("skipped"):
        reporter.write_line("\nCI allows no skipped test.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
