from django.dispatch import Signal

# Sent with `assessment` by a worker, outside any transaction, once none of its simulations is left to do. It may be
# sent more than once.
effects_known = Signal()
