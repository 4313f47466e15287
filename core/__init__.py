"""The framework of the procedure: services, actions, the audit trail, notices, dated settings and parts of pages."""
