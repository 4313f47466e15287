"""Clearing an auction: `coupling.auction.clearing.clear` is the way in."""
