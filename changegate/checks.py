"""What production must not serve: the demo's accounts, or second factors that its key cannot read."""

import logging
from typing import Any

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib.auth.hashers import check_password
from django.core import checks
from django.core.exceptions import ValidationError
from django.db import DatabaseError, connection

from accounts.models import User
from accounts.signin.adapters import SecondFactorAdapter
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


@checks.register(checks.Tags.security, deploy=True)
def key_reads_second_factors(**_: Any) -> list[checks.Error]:
    """After a new key was set, or a backup restored under another. A voter would find out only at the ballot."""
    factors = Authenticator.objects.filter(type=Authenticator.Type.TOTP, user__is_active=True)
    try:
        stored = dict(factors.values_list("user__username", "data"))
    except DatabaseError as error:
        logger.warning("Could not read the second factors: %s", error)
        return []
    if not (shut_out := [name for name, data in stored.items() if not _is_readable(data["secret"])]):
        return []
    message = (
        f"SECRET_KEY cannot read the second factors of {', '.join(shut_out)}. Put the earlier key in "
        f"SECRET_KEY_FALLBACKS. If none was set, it is in {settings.KEY_FILE}. If it is lost, run "
        "`changegate reset_second_factor` for each."
    )
    return [checks.Error(message, id="changegate.E002")]


def _is_readable(secret: str) -> bool:
    try:
        return bool(SecondFactorAdapter().decrypt(secret))
    except ValidationError:
        return False


def check_before_serving(**_: Any) -> None:
    """For the web server, the workers and the scheduler. Commands still run, so that the fault can be mended."""
    if settings.PRODUCTION:
        errors = no_demo_accounts() + key_reads_second_factors()
        connection.close()  # the process may be about to fork
        refuse_to_start([error.msg for error in errors])
