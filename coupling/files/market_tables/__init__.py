"""Sessions from tables of orders, of the network and of zones."""
