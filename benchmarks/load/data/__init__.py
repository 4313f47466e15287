"""Made-up data, written straight into the tables: the services would take hours over ten years of procedure."""
