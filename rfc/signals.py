from django.dispatch import Signal

# Sent inside the transaction, with `actor` and `rfc`, when a request that the public could see becomes type I.
became_non_notifiable = Signal()
