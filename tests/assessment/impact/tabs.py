"""An assessment's page, read through."""


def all_tabs(client, assessment):
    path = assessment.get_absolute_url()
    return "".join(client.get(path, {"tab": tab}).text for tab in client.get(path).context["tabs"])
