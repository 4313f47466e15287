"""A database that began as the demo's must not serve production."""

import logging
from typing import Any

from django.conf import settings
from django.contrib.auth.hashers import check_password
from django.core import checks
from django.db import DatabaseError, connection

from accounts.models import User
from changegate.demo.accounts import ACCOUNTS, PASSWORD
from changegate.security import refuse_to_start

logger = logging.getLogger(__name__)


@checks.register(checks.Tags.security, deploy=True)
def no_demo_accounts(**_: Any) -> list[checks.Error]:
    named = User.objects.filter(username__in=[account.username for account in ACCOUNTS], is_active=True)
    try:
        hashes = dict(named.values_list("username", "password"))
    except DatabaseError as error:
        # Safe to go on: production's sign-in refuses the demo's password in any case.
        logger.warning("Could not look for demo accounts: %s", error)
        return []
    known = {each for each in set(hashes.values()) if check_password(PASSWORD, each)}
    if not (found := [name for name, each in hashes.items() if each in known]):
        return []
    message = f"The database has the demo's accounts ({', '.join(found)}). Begin with an empty database."
    return [checks.Error(message, id="changegate.E001")]


def check_before_serving(**_: Any) -> None:
    """For the web server, the workers and the scheduler. Commands still run, so that the fault can be mended."""
    if settings.PRODUCTION:
        errors = no_demo_accounts()
        connection.close()  # the process may be about to fork
        refuse_to_start([error.msg for error in errors])
