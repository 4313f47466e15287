"""The assessment of a change's impact on the algorithm's performance (Art. 17 and 18)."""
