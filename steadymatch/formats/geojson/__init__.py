"""GeoJSON, in and out."""
