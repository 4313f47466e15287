"""The public pages. Only `publishing` and `edition_page` need a login."""

from transparency.views.overview import ON_THE_HOME_PAGE, home
from transparency.views.requests import edition_page, register, report_page, request_page

__all__ = ["ON_THE_HOME_PAGE", "edition_page", "home", "register", "report_page", "request_page"]
