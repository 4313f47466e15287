"""The operator's name, logo and contact, as pages, mail and PDFs show them."""

from datetime import datetime

from core.memo import remembered
from core.models import Operator


@remembered
def operator(before: datetime | None = None) -> Operator | None:
    """Now, or just before that moment. None until the secretariat has named one."""
    rows = Operator.objects.filter(created_at__lt=before) if before else Operator.objects.all()
    return rows.defer("logo").last()


def signature() -> str:
    """For the end of a mail."""
    named = operator()
    return f"\n-- \n{named.name}\n{named.contact}".rstrip() + "\n" if named else ""
