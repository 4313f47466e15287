"""Slowing those who guess passwords. Each limit is on the guesser's address, so none keeps the owner out.

allauth counts the tries of one address at one username. The wider counts are kept here: its own take a lock, and
turned people away when an office signed in at once.
"""

import hashlib
import time

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest

from accounts.rates import MINUTE, address_of

WAIT = 5 * MINUTE
MANY = 20  # wrong passwords for one username, from anywhere. After that, each address has one try


def key_of(request: HttpRequest, username: str) -> str:
    """allauth counts wrong codes under the same limit, so no username may spell one of its keys."""
    return f"{_by_username(username)}:{address_of(request)}"


def must_wait(request: HttpRequest, username: str) -> bool:
    if cache.get(_by_address(request), 0) >= settings.WRONG_PASSWORDS_A_MINUTE:
        return True
    return cache.get(_by_username(username), 0) >= MANY and key_of(request, username) in cache


def count(request: HttpRequest, username: str) -> None:
    for key in (_by_address(request), _by_username(username), key_of(request, username)):
        cache.set(key, cache.get(key, 0) + 1, timeout=WAIT)


def _by_address(request: HttpRequest) -> str:
    return f"wrong-passwords:{address_of(request)}:{time.time() // MINUTE:.0f}"


def _by_username(username: str) -> str:
    return f"wrong-passwords:{hashlib.sha256(username.lower().encode()).hexdigest()}"
