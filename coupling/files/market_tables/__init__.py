"""Sessions from tables of orders, capacities, flow-based constraints and zones."""
