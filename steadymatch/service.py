"""In a checkout, lets the folder `app/` be imported as `steadymatch.service`.

The wheel holds that folder under this name instead, because most back ends have an `app` of their
own. For the same reason the modules in `app/` import each other by relative names.
"""

from pathlib import Path

__path__ = [str(Path(__file__).parent.parent / "app")]
