"""The parts of the REST API that span the apps. Each app has the rest in its `api`."""
