"""Every change to a corrective measure."""
