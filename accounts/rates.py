"""How many requests one caller may make."""

import ipaddress
import math
import time

from django.conf import settings
from django.core.cache import caches
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from ipware import get_client_ip

from accounts.services import tokens
from core.web.views import refuse
from core.wording import counted

MINUTE = 60


class RateMiddleware(MiddlewareMixin):
    """Counts in this process's memory: a count in the database or the broker would make every page wait on them."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        if request.path in settings.PROBES:
            return None
        minute, second = divmod(time.time(), MINUTE)
        counts, key = caches["rates"], f"{_caller(request)}:{minute:.0f}"
        counts.add(key, 0, timeout=2 * MINUTE)
        if counts.incr(key) > settings.REQUESTS_A_MINUTE:
            return _too_many(request, math.ceil(MINUTE - second))
        return None


def _caller(request: HttpRequest) -> str:
    """Each person and each token apart: an office shares one address, and a runaway script must not block a vote."""
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer" and (token := tokens.pk_of(secret.strip())):
        return f"token-{token}"
    return f"person-{request.user.pk}" if request.user.is_authenticated else address_of(request)


def _too_many(request: HttpRequest, seconds: int) -> HttpResponse:
    message = (
        f"The limit is {settings.REQUESTS_A_MINUTE:,} requests a minute. Try again in {counted(seconds, 'second')}."
    )
    response = refuse(request, 429, message)
    response["Retry-After"] = str(seconds)
    return response


def address_of(request: HttpRequest) -> str:
    """As our outermost proxy saw it. What stands further left in X-Forwarded-For, the caller wrote."""
    found, _ = get_client_ip(
        request,
        request_header_order=["HTTP_X_FORWARDED_FOR", "REMOTE_ADDR"] if settings.PROXIES else ["REMOTE_ADDR"],
        proxy_count=max(settings.PROXIES - 1, 0),  # the innermost one is not in the header
        strict=False,
    )
    if found and ":" in found:  # one subscriber has a whole /64 of IPv6
        return str(ipaddress.ip_network((found, 64), strict=False).network_address)
    return found or "unknown"
