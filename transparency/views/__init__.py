"""The public pages. Only `publishing` and `edition_page` need a login."""
