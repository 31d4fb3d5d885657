"""The wheel's `app`. `app.pth` puts the folder above this one at the end of Python's path."""

from steadymatch.released import become_app

become_app(__file__)
