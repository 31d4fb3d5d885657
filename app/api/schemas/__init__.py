"""The bodies as OpenAPI describes them.

No request or response passes through these models, since an object for each point would cost more
than the solve. The tests hold real traffic to them.
"""

from .plans import *  # noqa: F403
from .requests import *  # noqa: F403
from .responses import *  # noqa: F403
