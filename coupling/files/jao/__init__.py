"""JAO's tables for the Core and Nordic regions: flow-based domains and long-term allocations."""
