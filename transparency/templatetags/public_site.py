from typing import Any

from django import template
from django.template.context import Context

from transparency import navigation

register = template.Library()


@register.simple_tag(takes_context=True)
def public_menu(context: Context) -> dict[str, Any]:
    request = context.get("request")
    return navigation.menu(request.path if request else "")
