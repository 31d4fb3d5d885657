import pytest

import steadymatch


@pytest.fixture(scope="session")
def client(server):
    with steadymatch.Client(server, trust_env=False) as connected:
        yield connected
