"""The public pages. Only those in `publishing` need a login."""
