"""JSON, CSV, GeoJSON and SVG, in and out."""
