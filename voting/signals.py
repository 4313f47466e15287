from django.dispatch import Signal

# Sent inside the transaction, with `actor` and `ballot`, when a ballot on a paper closes with its motion carried.
paper_agreed = Signal()
