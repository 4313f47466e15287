"""The files that OMIE publishes of the Iberian day-ahead market."""
