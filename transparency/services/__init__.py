"""Every change to what is published."""

from transparency.services.decisions import PUBLISHED, REPLACED, publish, replace_reports_naming, unpublished

__all__ = ["PUBLISHED", "REPLACED", "publish", "replace_reports_naming", "unpublished"]
