"""The HTTP service: a thin shell around the `steadymatch` library.

Its real name is `steadymatch.service`. For the name `app`, see `steadymatch.released`.
"""

if __name__ == "app":
    from steadymatch.released import become_app

    become_app(__file__)
