"""HTTP alone: routes, schemas, problem responses, limits and authentication."""
