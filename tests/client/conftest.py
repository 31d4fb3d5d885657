from tests.library.conftest import client  # noqa: F401
