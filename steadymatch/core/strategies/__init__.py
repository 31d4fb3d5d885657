"""Stage 1: matchings that a reply can repair by breaking few pairs."""
