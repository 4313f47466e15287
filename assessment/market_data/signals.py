from django.dispatch import Signal

# Sent inside the transaction of every import that stores something, with `algorithm` and the sorted list `days`.
# The sender is the model of what was stored.
data_imported = Signal()
