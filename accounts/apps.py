from django.apps import AppConfig
from django.db.models.signals import pre_save


class AccountsConfig(AppConfig):
    name = "accounts"

    def ready(self) -> None:
        import accounts.signin.changes  # noqa: F401
        from accounts.models import Party, User
        from core import names

        for named in (Party, User):
            pre_save.connect(names.keep_former_name, sender=named)
