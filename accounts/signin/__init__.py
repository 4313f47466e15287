"""Signing in: django-allauth's passwords, second factor and OpenID Connect, fitted to invitations and our pages."""
