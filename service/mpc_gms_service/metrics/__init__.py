"""What Prometheus scrapes (docs/how-to/monitoring.md)."""
