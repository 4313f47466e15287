"""The XML documents of ENTSO-E's Transparency Platform: capacities, flow-based domains and prices."""
