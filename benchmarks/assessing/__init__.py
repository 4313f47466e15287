"""How long an assessment takes, by the command and through the server, and whether several machines agree."""
