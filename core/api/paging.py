"""Every list gives 100 rows a page, or fewer if `page_size` asks."""

from rest_framework.pagination import CursorPagination, PageNumberPagination

MOST_ROWS = 100


class Numbered(PageNumberPagination):
    page_size = max_page_size = MOST_ROWS
    page_size_query_param = "page_size"


class Uncounted(CursorPagination):
    """For a table so long that counting it would cost more than the page."""

    page_size = max_page_size = MOST_ROWS
    page_size_query_param = "page_size"
    ordering = "pk"
