"""Measurements that anyone can rerun. docs/performance.md says how."""
