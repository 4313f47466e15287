from django.dispatch import Signal

# Sent inside the transaction, with `actor` and `ballot`, when a ballot on a paper closes with its motion carried.
paper_agreed = Signal()

# Sent inside the transaction, with `actor` and `motion`, when a party has replaced a recorded vote by contesting it.
vote_contested = Signal()
