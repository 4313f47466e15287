from django.dispatch import Signal

# Sent inside the transaction, with `actor` and `rfc`, when a request that the public could see becomes type I.
became_non_notifiable = Signal()

# Sent with `rfc` just before it is saved with new content, so that a later app can correct what it wrote on it.
revising = Signal()

# Sent inside the transaction, with `actor` and `rfc`, so that a later app can close what it has open on the request.
withdrawn = Signal()

# Sent with `rfc` and `day` just before its go-live is recorded, so that a later app can refuse it.
going_live = Signal()

# Sent with `table` once its file is stored, so that a later app checks it.
table_received = Signal()
