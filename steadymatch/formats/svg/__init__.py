"""Pictures of a matching or a reply."""
