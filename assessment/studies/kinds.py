from assessment.studies.findings import findings_of, finished, latest

__all__ = ["findings_of", "finished", "latest"]
