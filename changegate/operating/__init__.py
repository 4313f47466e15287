"""What an administrator needs: backups, probes and metrics."""
