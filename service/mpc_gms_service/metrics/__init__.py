"""What Prometheus scrapes (docs/monitoring.md)."""
